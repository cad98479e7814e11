// The scenes, written down a second time so that a slip in src/ cannot hide in both.
//
// Of any other scene, such as the generated ones, only the raw data comes from src/. Every pose and
// camera is worked out here, and so is the water of `wave`, with no matrix and no cglm.

#include "model.h"
#include "scenes.h"

#include <algorithm>

constexpr Vec RED = {1, 0, 0}, GREEN = {0, 1, 0}, BLUE = {0, 0, 1};
constexpr Vec X = {1, 0, 0}, Y = {0, 1, 0}, Z = {0, 0, 1}, ORIGIN = {0, 0, 0};

static Vec turn(Vec point, Vec axis, double degrees)
{
    const double angle = std::fmod(degrees, 360) * PI / 180;
    const Vec along = dot(point, axis) * axis;
    return along + std::cos(angle) * (point - along) + std::sin(angle) * cross(axis, point);
}

static void add_quad(Model* model, std::array<Corner, 4> corners, double degrees, Vec place)
{
    for (Corner& corner : corners)
        corner.position = place + turn(corner.position, Z, degrees);
    model->triangles.push_back({corners[0], corners[1], corners[2]});
    model->triangles.push_back({corners[2], corners[3], corners[0]});
}

static void add_face(Model* model, Vec normal, Vec colour)
{
    const Vec u = {normal.y, normal.z, normal.x}, v = cross(normal, u);
    const std::array<Corner, 4> corners = {{{normal - u - v, colour},
                                            {normal + u - v, colour},
                                            {normal + u + v, colour},
                                            {normal - u + v, colour}}};
    add_quad(model, corners, 0, ORIGIN);
}

static std::array<Corner, 4> plate(double x, double y)
{
    return {{{{-x, y}, RED}, {{-x, -y}, GREEN}, {{x, -y}, BLUE}, {{x, y}, RED + GREEN}}};
}

static void build_pair(Model* model, double time, Vec square, Vec bar)
{
    *model = {.lens = {ORIGIN, -1 * Z, Y, 0.1, 100}, .clear = {0.6, 0.65, 0.4}};
    add_quad(model, plate(0.4, 0.4), 10 * time, square);
    add_quad(model, plate(0.2, 0.6), -1000 * time, bar);
}

static Lens lens_of(const View& view, double aspect)
{
    Lens lens = {widen(view.eye), widen(view.target), widen(view.up), double(view.near_plane),
                 double(view.far_plane)};
    const double radius = double(view.fit_radius);
    if (radius > 0) {
        const double slope = std::tan(PI / 8) * std::min(aspect, 1.0);
        const double distance = radius * std::hypot(1, slope) / slope;
        lens.eye = lens.target + distance * unit(lens.eye - lens.target);
        lens.near_plane = distance - radius;
        lens.far_plane = distance + radius;
    }
    return lens;
}

static const Vertex& vertex_at(const MeshData& mesh, uint32_t i)
{
    if (!mesh.indices)
        return mesh.vertices[i];
    return mesh.vertices[mesh.index_size == 2 ? ((const uint16_t*)mesh.indices)[i]
                                              : ((const uint32_t*)mesh.indices)[i]];
}

static void add_object(Model* model, const Scene& scene, const MeshData& mesh, uint32_t object,
                       double time)
{
    const Placement& placement = scene.placements[object];
    const Vec tint = widen(scene.objects[object].tint);
    const double degrees = scene.turns_per_hour[object] * time / 10;
    for (uint32_t i = 0; i < (mesh.indices ? mesh.index_count : mesh.vertex_count); i++) {
        if (i % 3 == 0)
            model->triangles.emplace_back();
        const Vertex& vertex = vertex_at(mesh, i);
        const Vec colour = widen(vertex.colour);
        model->triangles.back()[i % 3] = {
            widen(placement.position) +
                turn(widen(vertex.position), widen(placement.axis), degrees),
            {colour.x * tint.x, colour.y * tint.y, colour.z * tint.z}};
    }
}

static Corner water(int column, int row, double time)
{
    const double x = 8.0 * column / 127 - 4, y = 8.0 * row / 127 - 4, r = std::hypot(x, y);
    const double across = 1.3 * x + 0.9 * y, rings = 0.28 / (2 + r);
    const double ring = 8 * r - 5 * PI * time / 6, swell = across - PI * time / 3;
    const double z = rings * std::sin(ring) + 0.12 * std::sin(swell);
    const double slope = 8 * rings * std::cos(ring) + 0.12 * across / r * std::cos(swell);
    const double crest = std::clamp(0.45 + 2 * z, 0.0, 1.0),
                 edge = std::clamp((4 - r) / 1.4, 0.0, 1.0);
    const double glow =
        std::pow(std::clamp(0.45 + 0.65 * slope, 0.0, 1.0), 3) / (0.5 + 0.3 * r * r);
    const Vec lit = Vec{0.01, 0.03, (0.16 + 0.55 * crest) / (1 + 2 * glow)} +
                    crest * crest * Vec{0.04, 0.45, 0} + glow * Vec{0.75, 0.38, 0};
    const double shown = edge * edge * (3 - 2 * edge);
    return {{x, y, z},
            (1 - shown) * Vec{0.004, 0.005, 0.012} +
                shown * Vec{std::min(lit.x, 1.0), std::min(lit.y, 1.0), lit.z}};
}

static void add_water(Model* model, double time)
{
    for (int row = 0; row < 127; row++)
        for (int column = 0; column < 127; column++)
            add_quad(model,
                     {water(column, row, time), water(column + 1, row, time),
                      water(column + 1, row + 1, time), water(column, row + 1, time)},
                     0, ORIGIN);
}

static bool build_from_data(Model* model, const std::string& name, unsigned objects, double time,
                            double aspect)
{
    const SceneKind* end = SCENES + SCENE_COUNT;
    const SceneKind* kind = std::find_if(SCENES, end, [&](auto k) { return name == k.name; });
    Scene scene = {};
    const bool ok = kind != end && scenes_build(&scene, kind, objects);
    model->lens = lens_of(scene.view, aspect);
    model->clear = {double(scene.clear.red), double(scene.clear.green), double(scene.clear.blue)};
    for (uint32_t m = 0, object = 0; ok && m < scene.mesh_count; m++)
        for (uint32_t i = 0; i < scene.meshes[m].object_count; i++, object++)
            if (name == "wave" && m == 0)
                add_water(model, time);
            else
                add_object(model, scene, scene.meshes[m], object, time);
    scene_destroy(&scene);
    return ok;
}

static void add_pyramid(Model* model, double degrees, double height)
{
    const Vec colours[] = {RED, GREEN, BLUE, RED + GREEN};
    const auto corner = [&](int i) {
        return Corner{turn({-1, -1, 0}, Z, degrees + 90 * i), colours[i % 4]};
    };
    for (int i = 0; i < 4; i++) // the base faces away
        model->triangles.push_back({corner(i), corner(i + 1), {height * Z, {1, 1, 1}}});
}

static void add_gem(Model* model, unsigned number, double time)
{
    const double n = number, sides = 3 + number % 10, degrees = time * 180 / PI;
    const Vec place = turn(1.25 * std::sqrt(n) * X, Z, 2.4 * n * 180 / PI);
    const Vec hue = Vec{0.55, 0.55, 0.55} +
                    0.45 * Vec{std::cos(0.3 * n), std::cos(0.3 * n + 2), std::cos(0.3 * n + 4)};
    for (int side = 0; side < sides; side++) {
        const Vec a = place + turn(0.7 * X, Z, degrees + 360 * side / sides);
        const Vec b = place + turn(0.7 * X, Z, degrees + 360 * (side + 1) / sides);
        const Vec above = (side % 2 ? 0.45 : 0.8) * hue, below = 0.3 * above;
        model->triangles.push_back({{{a, above}, {b, above}, {place + 1.2 * Z, above}}});
        model->triangles.push_back({{{b, below}, {a, below}, {place - 1.2 * Z, below}}});
    }
}

// `exercise` names a change from the end of docs/guide.md, or is empty.
static void add_diamond(Model* model, int object, double angle, const std::string& exercise)
{
    const Vec tint =
        std::array{Vec{1, 0.1, 0.1}, Vec{0.1, 1, 0.1}, Vec{0.1, 0.3, 1}}[size_t(object)];
    const double degrees = (object + 1) * angle * 180 / PI;
    const auto corner = [&](Vec place, double grey) {
        const Vec normal = turn(place, Z, degrees);
        grey *= exercise == "+normal" ? 0.6 + 0.4 * normal.x : 1;
        Vec colour = grey * Vec{tint.x, tint.y * (0.75 + 0.25 * std::cos(angle)),
                                tint.z * (0.75 + 0.25 * std::sin(angle))};
        if (exercise == "+fog")
            colour = 0.7 * colour + 0.3 * Vec{0.2, 0.4, 0.8};
        const double height =
            exercise == "+stream" && place.z > 0.5 ? 1 + 0.5 * std::sin(4 * angle) : 1;
        return Corner{(object - 1) * X + height * normal, colour};
    };
    for (int i = 0; i < 4; i++) {
        const Corner a = corner(turn(X, Z, 90 * i), i % 2 ? 0.1 : 0.9);
        const Corner b = corner(turn(Y, Z, 90 * i), i % 2 ? 0.9 : 0.1);
        model->triangles.push_back({a, b, corner(Z, 1)});
        model->triangles.push_back({b, a, corner(-1 * Z, 0)});
    }
}

bool model_build(Model* model, const std::string& scene, unsigned objects, double time,
                 double aspect)
{
    if (scene == "triangle") {
        model->triangles.push_back({{{{0, 0.5}, RED}, {{-0.5, -0.5}, BLUE}, {{0.5, -0.5}, GREEN}}});
    } else if (scene == "slide") {
        const double x = std::fmod(0.8 * time + 1.25, 2.5) - 1.25, y = 0.25 * aspect;
        model->triangles.push_back(
            {{{{x, y}, RED}, {{x - 0.25, -y}, GREEN}, {{x + 0.25, -y}, BLUE}}});
        model->clear = {0, 0.2, 0.4};
    } else if (scene == "quad") {
        model->lens = {{2, 2, 2}, ORIGIN, Z, 0.1, 10};
        const std::array<Corner, 4> corners = {{{{-0.5, -0.5}, RED},
                                                {{0.5, -0.5}, GREEN},
                                                {{0.5, 0.5}, BLUE},
                                                {{-0.5, 0.5}, {1, 1, 1}}}};
        add_quad(model, corners, 90 * time, ORIGIN);
    } else if (scene == "cube") {
        *model = {.lens = {{-5, 3, -10}, ORIGIN, -1 * Y, 0.1, 100}, .clear = {0.2, 0.2, 0.2}};
        add_face(model, Z, RED);
        add_face(model, -1 * Z, GREEN);
        add_face(model, -1 * X, BLUE);
        add_face(model, X, RED + GREEN);
        add_face(model, Y, RED + BLUE);
        add_face(model, -1 * Y, GREEN + BLUE);
    } else if (scene == "pair") {
        build_pair(model, time, {-2, 0, -5}, {2, 0, -5});
    } else if (scene == "depth") {
        build_pair(model, time, {0, 0, -2}, {0.4, 0, -2.5});
    } else if (scene.starts_with("example_window")) {
        const bool dragged = scene.ends_with("+dragged"); // 100 pixels right and 40 down
        const double distance = 4 + 2.3 * std::sqrt(objects), pitch = dragged ? 0.8 : 0.6;
        const Vec eye = turn({0, -std::cos(pitch), std::sin(pitch)}, Z, dragged ? -90 / PI : 0);
        *model = {.lens = {distance * eye, ORIGIN, Z, distance / 4, 2 * distance},
                  .clear = {0.01, 0.01, 0.03}};
        for (unsigned i = 0; i < objects; i++)
            add_gem(model, i, time);
    } else if (scene.starts_with("example_scene")) {
        *model = {.lens = {{0, -4, 2.5}, {0, 0, 0.4}, Z, 0.1, 100}, .clear = {0.01, 0.01, 0.03}};
        add_pyramid(model, 30 * time,
                    scene.ends_with("+changing") ? 1.5 + 0.5 * std::sin(3 * time) : 1.5);
    } else if (scene.starts_with("example_by_hand")) {
        *model = {.lens = {-4.5 * Y, ORIGIN, Z, 1, 10}, .clear = {0.01, 0.01, 0.03}};
        for (int i = 0; i < 3; i++)
            add_diamond(model, i, time / 2, scene.substr(std::min(scene.find('+'), scene.size())));
    } else {
        return build_from_data(model, scene, objects, time, aspect);
    }
    return true;
}
