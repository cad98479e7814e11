// Your own mesh, drawn by the demo as a Scene. To run it: make run EXAMPLE=scene
// Given a file's name, it opens no window and saves a picture instead.

#include "animate.h"
#include "log.h"
#include "maths.h"
#include "os.h"
#include "picture.h"
#include "renderer.h"

#include <string.h>

// A pyramid. Each vertex is a position and a colour.
static Vertex vertices[] = {
    {{-1, -1, 0}, {1, 0, 0}}, {{1, -1, 0}, {0, 1, 0}},   {{1, 1, 0}, {0, 0, 1}},
    {{-1, 1, 0}, {1, 1, 0}},  {{0, 0, 1.5f}, {1, 1, 1}},
};

// Seen from outside, each triangle's corners run counter-clockwise. Back faces are not drawn.
static const uint16_t INDICES[] = {0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4, 0, 3, 2, 2, 1, 0};

// frame_draw calls this in each frame. Without it, the demo would overwrite every model itself.
static void animate(Scene* scene, double time, float aspect)
{
    animate_camera(scene, aspect); // sets scene->camera from scene->view
    mat4 model = GLM_MAT4_IDENTITY_INIT;
    glm_rotate_z(model, glm_rad((float)fmod(30 * time, 360)), model);
    memcpy(scene->objects[0].model, model, sizeof(model));
}

static bool run(Context* ctx, Scene* scene, const char* picture)
{
    const Setup setup = {.headless = picture != nullptr, .validate_if_installed = true};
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
    scene->animate = animate;
    scene->view = {.eye = {0, -4, 2.5f}, .target = {0, 0, 0.4f}, .up = {0, 0, 1}, .far_plane = 100};
    scene->clear = {0.01f, 0.01f, 0.03f};
    const Technique technique = {.depth_test = true};
    TRY(renderer_load(ctx, scene, &technique));
    if (picture)
        return frame_draw(ctx, scene, 1) && picture_save(ctx, picture);

    // While the window is hidden, asking for a key also sleeps a little.
    const double start = os_seconds();
    while (!os_interrupted() && platform_next_key(ctx, ctx->swapchain.hidden) != KEY_QUIT) {
        const double time = os_seconds() - start;
        TRY(frame_draw(ctx, scene, time));
    }
    return true;
}

int main(int argc, char** argv)
{
    static Context ctx; // both start as zeros
    static Scene scene;
    const bool ok = renderer_destroy(&ctx, os_use_utf8(&argc, &argv) && os_catch_signals() &&
                                               run(&ctx, &scene, argc > 1 ? argv[1] : nullptr));
    scene_destroy(&scene);
    return ok ? 0 : 1;
}
