// usage: hooks LOADER
//
// As a port with no operating system would, this supplies the entry point and takes the log. It
// includes Linux's key codes first, as a platform that reads /dev/input would.

#ifdef __linux__
#include <dlfcn.h>
#include <linux/input.h>
#endif

#include "log.h"
#include "renderer.h"

#include <stdio.h>

int main([[maybe_unused]] int argc, [[maybe_unused]] char** argv)
{
    log_hooks.output = [](void*, const char* line) { printf("[%s]\n", line); };
    log_hooks.advice = [](void*, Trouble trouble) {
        return trouble == TROUBLE_GPU ? "advice" : nullptr;
    };
    Setup setup = {.headless = true};
#ifdef __linux__
    if (void* driver = argc > 1 ? dlopen(argv[1], RTLD_NOW) : nullptr)
        setup.entry_point = (PFN_vkGetInstanceProcAddr)dlsym(driver, "vkGetInstanceProcAddr");
#endif
    static Context ctx;
    static Scene scene;
    const bool ok = renderer_destroy(&ctx, renderer_create(&ctx, &setup) &&
                                               renderer_load(&ctx, &scene, nullptr) &&
                                               frame_draw(&ctx, &scene, 0));
    setup.gpu = "abacus";
    if (!ok || renderer_destroy(&ctx, renderer_create(&ctx, &setup)))
        return 1;

    static const struct Mine {
        FILE* file;
        const char* advice;
    } mine = {stdout, "mine"};
    log_hooks = {[](void* user, const char* line) { fprintf(((Mine*)user)->file, "<%s>\n", line); },
                 [](void* user, Trouble) { return ((Mine*)user)->advice; }, (void*)&mine};
    return renderer_destroy(&ctx, renderer_create(&ctx, &setup));
}
