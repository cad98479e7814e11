// Your own mesh in a window. Copy this file to start a program; docs/taking-the-code.md has the
// lines of CMake that build it. To run it here: make run EXAMPLE=window

#include "log.h"
#include "os.h"
#include "renderer.h"

// A pyramid. Each vertex is a position and a colour.
static Vertex vertices[] = {
    {{-1, -1, 0}, {1, 0, 0}}, {{1, -1, 0}, {0, 1, 0}},   {{1, 1, 0}, {0, 0, 1}},
    {{-1, 1, 0}, {1, 1, 0}},  {{0, 0, 1.5f}, {1, 1, 1}},
};

// Seen from outside, each triangle's corners run counter-clockwise. Back faces are not drawn.
static const uint16_t INDICES[] = {0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4, 0, 3, 2, 2, 1, 0};

static bool run(Context* ctx, Scene* scene)
{
    const Setup setup = {.size = {800, 600}};
    TRY(renderer_create(ctx, &setup));

    const MeshData mesh = {
        .vertices = vertices,
        .vertex_count = COUNT_OF(vertices),
        .indices = INDICES,
        .index_count = COUNT_OF(INDICES),
        .index_size = sizeof(INDICES[0]),
        .object_count = 1,
    };
    TRY(scene_add_mesh(scene, mesh));
    scene->turns_per_hour[0] = 30 * DEGREES_A_SECOND;
    scene->view = {.eye = {0, -4, 2.5f}, .target = {0, 0, 0.4f}, .up = {0, 0, 1}, .far_plane = 100};
    scene->clear = {0.01f, 0.01f, 0.03f};
    const Technique technique = {.depth_test = true};
    TRY(renderer_load(ctx, scene, &technique));

    // While the window is hidden, asking for a key also sleeps a little.
    const double start = os_seconds();
    while (platform_next_key(ctx, ctx->swapchain.hidden) != KEY_QUIT) {
        const double time = os_seconds() - start;
        TRY(frame_draw(ctx, scene, time));
    }
    return true;
}

int main()
{
    static Context ctx; // both start as zeros
    static Scene scene;
    const bool ok = renderer_destroy(&ctx, run(&ctx, &scene));
    scene_destroy(&scene);
    return ok ? 0 : 1;
}
