// What the generated scenes promise, and the precision of their poses.

#include "scenes.h"
#include "../reference/model.h"
#include "check.h"

#include <array>
#include <cmath>
#include <cstring>
#include <set>
#include <vector>

static Scene scene;

static bool build(const char* name, uint32_t objects)
{
    scene_destroy(&scene);
    for (uint32_t i = 0; i < SCENE_COUNT; i++)
        if (strcmp(SCENES[i].name, name) == 0)
            return scenes_build(&scene, &SCENES[i], objects);
    return false;
}

static void the_knot_needs_long_indices_and_several_staging_passes()
{
    CHECK(build("knot", 1), ==, true);
    CHECK(scene.meshes[0].vertex_count, >, 65536u);
    CHECK(scene.meshes[0].index_size, ==, 4u);
    CHECK(scene.meshes[0].vertex_count * sizeof(Vertex), >, STAGING_SIZE);
}

// The reference rasteriser takes generated meshes on trust, so their shape is held here.
constexpr uint32_t RING = 48;

static Vec knot_middle(uint32_t vertex)
{
    const uint32_t ring = vertex / RING, rings = scene.meshes[0].vertex_count / RING;
    const double angle = 2 * PI * ring / rings, radius = 2 + 0.9 * std::cos(5 * angle);
    return {radius * std::cos(3 * angle), radius * std::sin(3 * angle), 0.9 * std::sin(5 * angle)};
}

static void the_knot_is_a_tube_with_level_rings_that_is_brighter_on_top()
{
    CHECK(build("knot", 1), ==, true);
    const Vertex* vertices = scene.meshes[0].vertices;
    for (uint32_t i = 0; i < scene.meshes[0].vertex_count; i++) {
        const Vec outward = widen(vertices[i].position) - knot_middle(i);
        CHECK(std::abs(std::sqrt(dot(outward, outward)) - 0.33), <, 0.0251);
        if (i % RING == 0) { // a ring starts level, so that the tube never twists
            CHECK(std::abs(outward.z), <, 1e-4);
            CHECK(vertices[i + RING / 4].colour[0], >, 4 * vertices[i + 3 * RING / 4].colour[0]);
        }
    }
}

static void the_knot_is_closed_and_faces_outward()
{
    CHECK(build("knot", 1), ==, true);
    const MeshData& knot = scene.meshes[0];
    std::set<std::array<uint32_t, 2>> edges;
    for (uint32_t i = 0; i < knot.index_count; i += 3) {
        const uint32_t* corners = (const uint32_t*)knot.indices + i;
        Vec at[3];
        for (size_t k = 0; k < 3; k++) {
            edges.insert({corners[k], corners[(k + 1) % 3]});
            at[k] = widen(knot.vertices[corners[k]].position);
        }
        CHECK(dot(cross(at[1] - at[0], at[2] - at[0]), at[0] - knot_middle(corners[0])), >, 0);
    }
    CHECK(edges.size(), ==, size_t(6) * knot.vertex_count);
    for (const auto& [from, to] : edges)
        CHECK(edges.count({to, from}), ==, 1u);
}

static void the_field_fills_the_smallest_cubic_grid()
{
    const uint32_t side = 2 + below(9), most = side * side * side;
    const uint32_t count = below(2) ? most : (side - 1) * (side - 1) * (side - 1) + 1;
    CHECK(build("field", count), ==, true);
    CHECK(scene.meshes[0].vertex_count, ==, 8u);
    CHECK(scene.meshes[0].index_count, ==, 36u);
    std::set<std::array<float, 3>> cells;
    for (uint32_t i = 0; i < count; i++) {
        std::array<float, 3> cell;
        for (size_t k = 0; k < 3; k++) {
            cell[k] = scene.placements[i].position[k] / 5 + float(side - 1) / 2;
            CHECK(cell[k], ==, std::abs(std::floor(cell[k])));
            CHECK(cell[k], <, float(side));
        }
        cells.insert(cell);
    }
    CHECK(cells.size(), ==, count);
}

static void every_matrix_of_the_field_changes_in_every_frame()
{
    CHECK(build("field", 1000), ==, true);
    const double time = below(1'000'000'000);
    scene.animate(&scene, time, 1);
    const std::vector<Object> before(scene.objects, scene.objects + scene.object_count);
    scene.animate(&scene, time + 1.0 / 60, 1);
    for (uint32_t i = 0; i < scene.object_count; i++) {
        float change = 0;
        for (size_t k = 0; k < 9; k++)
            change +=
                std::abs(scene.objects[i].model[k / 3][k % 3] - before[i].model[k / 3][k % 3]);
        CHECK(change, >, 1e-3f);
    }
}

static void a_turn_is_precise_at_any_age()
{
    CHECK(build("quad", 1), ==, true);
    const double time = below(power_of_two(30)) + below(1000) / 1000.0;
    const double angle = std::fmod(time, 4) * std::acos(0.0);
    scene.animate(&scene, time, 1);
    CHECK(std::abs(double(scene.objects[0].model[0][0]) - std::cos(angle)), <, 3e-6);
    CHECK(std::abs(double(scene.objects[0].model[0][1]) - std::sin(angle)), <, 3e-6);
}

int main()
{
    the_knot_needs_long_indices_and_several_staging_passes();
    the_knot_is_a_tube_with_level_rings_that_is_brighter_on_top();
    the_knot_is_closed_and_faces_outward();
    repeat(the_field_fills_the_smallest_cubic_grid, 50);
    repeat(every_matrix_of_the_field_changes_in_every_frame, 20);
    repeat(a_turn_is_precise_at_any_age);
    scene_destroy(&scene);
    return failures != 0;
}
