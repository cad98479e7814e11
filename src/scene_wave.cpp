// The scene whose vertices change: water that the CPU computes for every frame, around a crystal
// that stands still.
//
// A scene only marks a mesh as one that changes, and rewrites its vertices. stream.cpp gets them to
// the GPU. There is no lighting: what looks like shading is in the vertex colours.

#include "animate.h"
#include "log.h"
#include "maths.h"
#include "scenes.h"

constexpr uint32_t SIDE = 128; // vertices along each edge of the sheet
constexpr float HALF = 4;      // from the middle of the sheet to an edge
constexpr double PERIOD = 12;  // seconds, after which the water is as it was
constexpr float NIGHT[] = {0.004f, 0.005f, 0.012f};

// Rings spread out from the middle, across a swell that passes from one side to the other.
static Vertex water_at(float x, float y, float angle)
{
    const float radius = sqrtf(x * x + y * y); // never 0, because SIDE is even
    const float ring = 8 * radius - 5 * angle, ring_height = 0.14f / (1 + 0.5f * radius);
    const float swell = 1.3f * x + 0.9f * y - 2 * angle;
    const float z = ring_height * sinf(ring) + 0.12f * sinf(swell);

    // Crests are lighter than troughs, slopes that face the crystal catch its glow, and the edge
    // fades into the night.
    const float slope =
        8 * ring_height * cosf(ring) + 0.12f * cosf(swell) * (1.3f * x + 0.9f * y) / radius;
    const float crest = glm_clamp_zo(0.45f + 2 * z), facing = glm_clamp_zo(0.45f + 0.65f * slope);
    const float glow = facing * facing * facing / (0.5f + 0.3f * radius * radius);
    const float fade = glm_smoothstep(0, 1.4f, HALF - radius);
    const float colour[] = {0.01f + 0.04f * crest * crest + 0.75f * glow,
                            0.03f + 0.45f * crest * crest + 0.38f * glow,
                            (0.16f + 0.55f * crest) / (1 + 2 * glow)};
    Vertex vertex = {{x, y, z}};
    for (int i = 0; i < 3; i++)
        vertex.colour[i] = NIGHT[i] + fade * (AT_MOST(colour[i], 1) - NIGHT[i]);
    return vertex;
}

static void animate_wave(Scene* scene, double time, float aspect)
{
    animate_spin(scene, time, aspect);
    const float angle = (float)(fmod(time, PERIOD) / PERIOD) * 2 * GLM_PIf;
    constexpr float STEP = 2 * HALF / (SIDE - 1);
    Vertex* vertex = scene->generated_vertices;
    for (uint32_t row = 0; row < SIDE; row++)
        for (uint32_t column = 0; column < SIDE; column++)
            *vertex++ = water_at(STEP * (float)column - HALF, STEP * (float)row - HALF, angle);
}

// clang-format off
#define GOLD(level) {level, 0.5f * (level) * (level), 0.08f * (level) * (level)}
#define TIP         {{0, 0, 1.9f}, {1, 0.8f, 0.4f}}
#define FACE(x0, y0, x1, y1, level)                                                     \
    TIP, {{x0, y0, 0.9f}, GOLD(level)}, {{x1, y1, 0.9f}, GOLD(level)},                  \
    {{0, 0, -0.6f}, GOLD(0.1f)}, {{x1, y1, 0.9f}, GOLD(0.6f * (level))}, {{x0, y0, 0.9f}, GOLD(0.6f * (level))}
static const Vertex CRYSTAL[] = {
    FACE(0.5f, 0.15f, -0.15f, 0.5f, 0.6f),   FACE(-0.15f, 0.5f, -0.5f, -0.15f, 0.8f),
    FACE(-0.5f, -0.15f, 0.15f, -0.5f, 1.0f), FACE(0.15f, -0.5f, 0.5f, 0.15f, 0.6f)};
// clang-format on

bool scene_generate_wave(Scene* scene, uint32_t)
{
    constexpr uint32_t INDEX_COUNT = 6 * (SIDE - 1) * (SIDE - 1);
    scene->generated_vertices = NEW_ARRAY(Vertex, (size_t)SIDE * SIDE);
    TRY(scene->generated_vertices);
    uint32_t* indices = scene->generated_indices = NEW_ARRAY(uint32_t, INDEX_COUNT);
    TRY(indices);
    for (uint32_t cell = 0; cell < INDEX_COUNT / 6; cell++) {
        const uint32_t a = cell + cell / (SIDE - 1); // its first corner
        const uint32_t quad[] = {a, a + 1, a + SIDE + 1, a + SIDE + 1, a + SIDE, a};
        for (const uint32_t index : quad)
            *indices++ = index;
    }

    const MeshData sheet = {
        .vertices = scene->generated_vertices,
        .vertex_count = SIDE * SIDE,
        .indices = scene->generated_indices,
        .index_count = INDEX_COUNT,
        .index_size = sizeof(uint32_t),
        .changes = true,
    };
    scene->animate = animate_wave;
    scene->view = {.eye = {0, -6.6f, 5},
                   .target = {0, -0.6f, 0},
                   .up = {0, 0, 1},
                   .near_plane = 3,
                   .far_plane = 15};
    scene->clear = {NIGHT[0], NIGHT[1], NIGHT[2]};
    return scene_add_mesh(scene, sheet) && scene_add_mesh(scene, {CRYSTAL, COUNT_OF(CRYSTAL)});
}
