// Prints, as JSON, the flags of every memory type, and of the one that each use gets.

#include "buffer.h"
#include "log.h"
#include "renderer.h"
#include "staging.h"

#include <stdio.h>

static void print_use(Context* ctx, const char* use, const Allocation& allocation)
{
    printf("\"%s\": %u, ", use, ctx->gpu.memory.memoryTypes[allocation.block->type].propertyFlags);
}

static bool print_buffer(Context* ctx, const char* use, VkFlags usage, BufferAccess access)
{
    Buffer buffer = {};
    const bool ok = buffer_create(ctx, &buffer, 4096, usage, access);
    if (ok)
        print_use(ctx, use, buffer.allocation);
    buffer_destroy(ctx, &buffer);
    return ok;
}

static bool print_all(Context* ctx)
{
    const Setup setup = {.headless = true, .size = {64, 64}, .frames_in_flight = 1};
    TRY(renderer_create(ctx, &setup) && staging_create(ctx));
    putchar('{');
    print_use(ctx, "staging", ctx->staging.buffer.allocation);
    print_use(ctx, "uniforms", ctx->demo->camera.buffers[0].allocation);
    print_use(ctx, "colour", ctx->offscreen.allocation);
    print_use(ctx, "depth", ctx->depth.image.allocation);
    const VkFlags target = VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    TRY(print_buffer(ctx, "meshes", target | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, BUFFER_GPU_ONLY));
    TRY(print_buffer(ctx, "readback", target, BUFFER_GPU_TO_CPU));
    printf("\"offered\": [");
    for (uint32_t i = 0; i < ctx->gpu.memory.memoryTypeCount; i++)
        printf("%s%u", i ? ", " : "", ctx->gpu.memory.memoryTypes[i].propertyFlags);
    puts("]}");
    return true;
}

int main()
{
    Context ctx = {};
    return renderer_destroy(&ctx, print_all(&ctx)) ? 0 : 1;
}
