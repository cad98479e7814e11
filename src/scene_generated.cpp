// The two scenes that are computed: a field of many cubes and a knot of many vertices.
//
// There is no lighting. What looks like shading is in the vertex colours.

#include "log.h"
#include "maths.h"
#include "scenes.h"

constexpr Colour NIGHT = {0.004f, 0.005f, 0.012f};
constexpr float TURN = 2 * GLM_PIf;

// A loop of colours with a period of 1.
static void palette(float place, vec3 colour)
{
    for (int i = 0; i < 3; i++) {
        const float wave = 0.56f + 0.44f * cosf(TURN * (place + 0.27f * (float)i));
        colour[i] = wave * wave;
    }
}

// The same sequence, from -1 to 1, on every platform.
static float next_random(uint32_t* state)
{
    *state = *state * 1664525 + 1013904223;
    return (float)(*state >> 8) / (1 << 23) - 1;
}

// clang-format off
#define GREY(level) {level, level, level}
static const Vertex CORNERS[] = {
    {{-1,-1,-1}, GREY(0.04f)}, {{ 1,-1,-1}, GREY(0.16f)},
    {{-1, 1,-1}, GREY(0.35f)}, {{ 1, 1,-1}, GREY(0.80f)},
    {{-1,-1, 1}, GREY(0.10f)}, {{ 1,-1, 1}, GREY(0.25f)},
    {{-1, 1, 1}, GREY(0.90f)}, {{ 1, 1, 1}, GREY(1.00f)}};
static const uint16_t CORNER_INDICES[] = {
    4, 5, 7, 7, 6, 4,   0, 2, 3, 3, 1, 0,   0, 4, 6, 6, 2, 0,
    1, 3, 7, 7, 5, 1,   2, 6, 7, 7, 3, 2,   0, 1, 5, 5, 4, 0};
// clang-format on

bool scene_generate_field(Scene* scene, uint32_t objects)
{
    const MeshData cube = {
        .vertices = CORNERS,
        .vertex_count = COUNT_OF(CORNERS),
        .indices = CORNER_INDICES,
        .index_count = COUNT_OF(CORNER_INDICES),
        .index_size = sizeof(uint16_t),
        .object_count = objects,
    };
    TRY(scene_add_mesh(scene, cube));
    objects = AT_LEAST(objects, 1);

    constexpr float SPACING = 5;
    uint32_t side = 1;
    while (side * side * side < objects)
        side++;
    const float half = SPACING * (float)(side - 1) / 2;

    uint32_t random = 1;
    for (uint32_t i = 0; i < objects; i++) {
        // Floor by floor, near cubes first, so that the depth test saves the most.
        const uint32_t n = objects - 1 - i;
        const uint32_t cell[] = {n % side, n / side / side, n / side % side};
        Placement* placement = &scene->placements[i];
        for (int k = 0; k < 3; k++) {
            placement->position[k] = SPACING * (float)cell[k] - half;
            placement->axis[k] = next_random(&random);
        }
        glm_vec3_normalize(placement->axis);
        scene->turns_per_hour[i] = (int32_t)((70 + 50 * next_random(&random)) * DEGREES_A_SECOND);
        const float along = (float)(2 * cell[0] + 3 * cell[1] + side - cell[2]) / (float)(6 * side);
        palette(along + 0.2f + 0.02f * next_random(&random), scene->objects[i].tint);
    }
    scene->view = {.eye = {5, 3.5f, 8}, .up = {0, 1, 0}, .fit_radius = sqrtf(3) * (half + 1)};
    scene->clear = NIGHT;
    return true;
}

constexpr uint32_t RINGS = 1536;
constexpr uint32_t RING_VERTICES = 48;

// The middle of the tube: a torus knot that goes round three times and through the hole five.
static void knot_centre(float along, vec3 point)
{
    const float radius = 2 + 0.9f * cosf(5 * TURN * along);
    point[0] = radius * cosf(3 * TURN * along);
    point[1] = radius * sinf(3 * TURN * along);
    point[2] = 0.9f * sinf(5 * TURN * along);
}

static void knot_ring(float along, Vertex* ring)
{
    vec3 centre, ahead, tangent, side, up, colour;
    vec3 z_axis = {0, 0, 1};
    knot_centre(along, centre);
    knot_centre(along + 1.0f / RINGS, ahead);
    glm_vec3_sub(ahead, centre, tangent);
    glm_vec3_crossn(tangent, z_axis, side);
    glm_vec3_crossn(side, tangent, up);
    palette(along, colour);

    for (uint32_t i = 0; i < RING_VERTICES; i++) {
        const float around = TURN * (float)i / RING_VERTICES;
        const float ridge = cosf(3 * around + 36 * TURN * along);
        vec3 outward;
        glm_vec3_scale(side, cosf(around), outward);
        glm_vec3_muladds(up, sinf(around), outward);
        glm_vec3_copy(centre, ring[i].position);
        glm_vec3_muladds(outward, 0.33f + 0.025f * ridge, ring[i].position);

        const float facing = 0.5f + 0.5f * outward[2];
        const float height = 0.7f + 0.3f * centre[2];
        const float shade = (0.02f + facing * facing * facing) * height * (0.8f + 0.2f * ridge);
        glm_vec3_scale(colour, shade, ring[i].colour);
    }
}

bool scene_generate_knot(Scene* scene, uint32_t)
{
    constexpr uint32_t COUNT = RINGS * RING_VERTICES;
    constexpr uint32_t INDEX_COUNT = 6 * COUNT;
    static_assert(COUNT > 1 << 16, "the knot is there to need 32-bit indices");
    static_assert(COUNT <= 1 << 24, "higher indices need the fullDrawIndexUint32 feature");
    Vertex* vertices = scene->generated_vertices = NEW_ARRAY(Vertex, COUNT);
    TRY(vertices);
    uint32_t* indices = scene->generated_indices = NEW_ARRAY(uint32_t, INDEX_COUNT);
    TRY(indices);

    for (size_t ring = 0; ring < RINGS; ring++)
        knot_ring((float)ring / RINGS, &vertices[ring * RING_VERTICES]);
    for (uint32_t a = 0; a < COUNT; a++) {
        const uint32_t b = a - a % RING_VERTICES + (a + 1) % RING_VERTICES; // next around the ring
        const uint32_t next_a = (a + RING_VERTICES) % COUNT;
        const uint32_t next_b = (b + RING_VERTICES) % COUNT;
        const uint32_t quad[] = {a, next_a, next_b, next_b, b, a};
        for (const uint32_t index : quad)
            *indices++ = index;
    }

    const MeshData knot = {
        .vertices = vertices,
        .vertex_count = COUNT,
        .indices = scene->generated_indices,
        .index_count = INDEX_COUNT,
        .index_size = sizeof(uint32_t),
        .object_count = 1,
    };
    TRY(scene_add_mesh(scene, knot));
    scene->turns_per_hour[0] = 15 * DEGREES_A_SECOND;
    scene->view = {.eye = {0, -1, 2.5f}, .up = {0, 1, 0}, .fit_radius = 3.3f};
    scene->clear = NIGHT;
    return true;
}
