// The table of scenes, and the small ones. Front faces wind counter-clockwise on screen.

#include "scenes.h"
#include "animate.h"
#include "log.h"

// clang-format off
#define RED     {1, 0, 0}
#define GREEN   {0, 1, 0}
#define BLUE    {0, 0, 1}
#define YELLOW  {1, 1, 0}
#define MAGENTA {1, 0, 1}
#define CYAN    {0, 1, 1}
#define WHITE   {1, 1, 1}

static const Vertex TRIANGLE[] = {{{0, 0.5f}, RED}, {{-0.5f, -0.5f}, BLUE}, {{0.5f, -0.5f}, GREEN}};
static const Vertex SLIDER[] = {
    {{0, 0.25f}, RED}, {{-0.25f, -0.25f}, GREEN}, {{0.25f, -0.25f}, BLUE}};
static const Vertex QUAD[] = {
    {{-0.5f, -0.5f}, RED}, {{0.5f, -0.5f}, GREEN}, {{0.5f, 0.5f}, BLUE}, {{-0.5f, 0.5f}, WHITE}};
static const Vertex SQUARE[] = {
    {{-0.4f, 0.4f}, RED}, {{-0.4f, -0.4f}, GREEN}, {{0.4f, -0.4f}, BLUE}, {{0.4f, 0.4f}, YELLOW}};
static const Vertex BAR[] = {
    {{-0.2f, 0.6f}, RED}, {{-0.2f, -0.6f}, GREEN}, {{0.2f, -0.6f}, BLUE}, {{0.2f, 0.6f}, YELLOW}};
static const Vertex CUBE[] = {
    {{-1,-1, 1}, RED},     {{ 1,-1, 1}, RED},     {{ 1, 1, 1}, RED},     {{-1, 1, 1}, RED},
    {{-1,-1,-1}, GREEN},   {{-1, 1,-1}, GREEN},   {{ 1, 1,-1}, GREEN},   {{ 1,-1,-1}, GREEN},
    {{-1,-1,-1}, BLUE},    {{-1,-1, 1}, BLUE},    {{-1, 1, 1}, BLUE},    {{-1, 1,-1}, BLUE},
    {{ 1,-1,-1}, YELLOW},  {{ 1, 1,-1}, YELLOW},  {{ 1, 1, 1}, YELLOW},  {{ 1,-1, 1}, YELLOW},
    {{-1, 1,-1}, MAGENTA}, {{-1, 1, 1}, MAGENTA}, {{ 1, 1, 1}, MAGENTA}, {{ 1, 1,-1}, MAGENTA},
    {{-1,-1,-1}, CYAN},    {{ 1,-1,-1}, CYAN},    {{ 1,-1, 1}, CYAN},    {{-1,-1, 1}, CYAN}};
static const uint16_t QUAD_INDICES[] = {
     0,  1,  2,  2,  3,  0,    4,  5,  6,  6,  7,  4,    8,  9, 10, 10, 11,  8,
    12, 13, 14, 14, 15, 12,   16, 17, 18, 18, 19, 16,   20, 21, 22, 22, 23, 20};
// clang-format on

static bool add_triangle(Scene* scene, const Vertex* vertices)
{
    return scene_add_mesh(scene, {.vertices = vertices, .vertex_count = 3, .object_count = 1});
}

static bool add_quads(Scene* scene, const Vertex* vertices, uint32_t quads)
{
    const MeshData mesh = {
        .vertices = vertices,
        .vertex_count = 4 * quads,
        .indices = QUAD_INDICES,
        .index_count = 6 * quads,
        .index_size = sizeof(uint16_t),
        .object_count = 1,
    };
    return scene_add_mesh(scene, mesh);
}

static bool build_triangle(Scene* scene, uint32_t)
{
    return add_triangle(scene, TRIANGLE);
}

static bool build_slide(Scene* scene, uint32_t)
{
    scene->animate = animate_slide;
    scene->clear = {0, 0.2f, 0.4f};
    return add_triangle(scene, SLIDER);
}

static bool build_quad(Scene* scene, uint32_t)
{
    scene->view = {.eye = {2, 2, 2}, .up = {0, 0, 1}, .near_plane = 0.1f, .far_plane = 10};
    TRY(add_quads(scene, QUAD, 1));
    scene->turns_per_hour[0] = 90 * DEGREES_A_SECOND;
    return true;
}

static bool build_cube(Scene* scene, uint32_t)
{
    scene->view = {.eye = {-5, 3, -10}, .up = {0, -1, 0}, .near_plane = 0.1f, .far_plane = 100};
    scene->clear = {0.2f, 0.2f, 0.2f};
    return add_quads(scene, CUBE, 6);
}

static bool build_pair(Scene* scene, uint32_t)
{
    scene->view = {.target = {0, 0, -1}, .up = {0, 1, 0}, .near_plane = 0.1f, .far_plane = 100};
    scene->clear = {0.6f, 0.65f, 0.4f};
    TRY(add_quads(scene, SQUARE, 1) && add_quads(scene, BAR, 1));
    scene->placements[0] = {.position = {-2, 0, -5}, .axis = {0, 0, 1}};
    scene->placements[1] = {.position = {2, 0, -5}, .axis = {0, 0, 1}};
    scene->turns_per_hour[0] = 10 * DEGREES_A_SECOND;
    scene->turns_per_hour[1] = -1000 * DEGREES_A_SECOND;
    return true;
}

// The bar is farther away and drawn second, so only the depth test keeps it behind.
static bool build_depth(Scene* scene, uint32_t objects)
{
    TRY(build_pair(scene, objects));
    scene->placements[0] = {.position = {0, 0, -2}, .axis = {0, 0, 1}};
    scene->placements[1] = {.position = {0.4f, 0, -2.5f}, .axis = {0, 0, 1}};
    return true;
}

const SceneKind SCENES[] = {
    {"field", scene_generate_field}, // many objects
    {"triangle", build_triangle},    // a vertex buffer, drawn without indices
    {"slide", build_slide},          // a value that changes every frame
    {"quad", build_quad},            // an index buffer; model, view and projection
    {"cube", build_cube},            // Vulkan's clip space
    {"pair", build_pair},            // several meshes, each with its own transform
    {"depth", build_depth},          // the depth buffer
    {"knot", scene_generate_knot},   // a large upload with 32-bit indices
    {"wave", scene_generate_wave},   // vertices that change in every frame
};
const uint32_t SCENE_COUNT = COUNT_OF(SCENES);
const SceneKind* const SCENE_FIELD = &SCENES[0];

bool scenes_build(Scene* scene, const SceneKind* kind, uint32_t objects)
{
    *scene = {.animate = animate_spin};
    return (kind ? kind : SCENE_FIELD)->build(scene, objects);
}
