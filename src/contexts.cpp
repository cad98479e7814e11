// Several contexts side by side. They share one platform, and one set of volk's function pointers.
//
// Creating a context loads those pointers anew, so they are then put back: each comes from the
// oldest instance that has the function. They lead into the loader, which tells the devices apart.

#include "contexts.h"
#include "log.h"

#include <stdlib.h>

struct Living {
    VkInstance instance; // null if it could not be created
    PFN_vkGetInstanceProcAddr entry_point;
    bool headless;
    Living* younger;
};
static Living* oldest;
static PFN_vkGetInstanceProcAddr real_lookup;

static Living* find_youngest()
{
    Living* each = oldest;
    while (each->younger)
        each = each->younger;
    return each;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL look_in_all(VkInstance, const char* name)
{
    PFN_vkVoidFunction function = nullptr;
    for (const Living* each = oldest; each && !function; each = each->younger)
        function = each->instance ? real_lookup(each->instance, name) : nullptr;
    return function;
}

void contexts_load_functions()
{
    real_lookup = vkGetInstanceProcAddr;
    vkGetInstanceProcAddr = look_in_all;
    volkLoadInstance(oldest->instance);
    vkGetInstanceProcAddr = real_lookup;
}

bool contexts_join(const ContextInfo& info)
{
    if (oldest && (!oldest->headless || !info.headless || info.entry_point != oldest->entry_point))
        return log_error("another context exists; two must both be headless, with one entry_point");
    Living* living = NEW_ARRAY(Living, 1);
    TRY(living);
    *living = {.entry_point = info.entry_point, .headless = info.headless};
    if (oldest)
        find_youngest()->younger = living;
    else
        oldest = living;
    return true;
}

void contexts_created(const Context* ctx)
{
    Living* youngest = find_youngest();
    youngest->instance = ctx->instance.handle;
    if (youngest != oldest)
        contexts_load_functions();
}

bool contexts_leave(const Context* ctx)
{
    Living** link = &oldest;
    while (*link && !(ctx->started && (*link)->instance == ctx->instance.handle))
        link = &(*link)->younger;
    if (Living* living = *link) {
        *link = living->younger;
        free(living);
    }
    if (oldest && ctx->instance.handle) // for its teardown, it has its own functions
        volkLoadInstance(ctx->instance.handle);
    return oldest;
}
