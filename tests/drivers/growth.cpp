// usage: growth staged|mapped
//
// Draws `wave`, and prints the bytes of heap and of mappings after frame 100 and after frame 1,000.
// The shim keeps a record of each of the driver's buffers on the heap, so those are counted too.

#include "device.h"
#include "log.h"
#include "renderer.h"
#include "scenes.h"

#include <malloc.h>
#include <stdio.h>
#include <string.h>

static bool report(Context* ctx)
{
    TRY(device_drain(ctx, true));
    FILE* maps = fopen("/proc/self/maps", "r");
    TRY(maps);
    unsigned long long start = 0, end = 0, mapped = 0;
    while (fscanf(maps, "%llx-%llx%*[^\n]", &start, &end) == 2)
        mapped += end - start;
    fclose(maps);
    const struct mallinfo2 heap = mallinfo2();
    return fprintf(stderr, "in use: %zu %llu\n", heap.uordblks + heap.hblkhd, mapped) > 0;
}

int main(int argc, char** argv)
{
    static Context ctx;
    static Scene scene;
    const Setup setup = {.headless = true, .size = {64, 64}};
    const Technique technique = {
        .upload = argc > 1 && strcmp(argv[1], "mapped") == 0 ? UPLOAD_MAPPED : UPLOAD_STAGED};
    bool ok = renderer_create(&ctx, &setup) && scene_generate_wave(&scene, 1) &&
              renderer_load(&ctx, &scene, &technique);
    scene.animate = nullptr; // computing the water takes long under qemu, and allocates nothing
    while (ok && ctx.frame_count < 1000)
        ok = frame_draw(&ctx, &scene, 0) &&
             ((ctx.frame_count != 100 && ctx.frame_count != 1000) || report(&ctx));
    return renderer_destroy(&ctx, ok) ? 0 : 1;
}
