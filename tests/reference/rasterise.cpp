// usage: reference SCENE WIDTH HEIGHT TIME OBJECTS depth|no-depth
//
// Prints two RGB pictures: the least and the most that each byte may be on a conformant device.
// Vulkan lets a device snap vertices to 1/16 of a pixel and keep only 16 bits of depth, so each
// pixel is sampled at its centre and around it, and surfaces that nearly tie in depth all count.

#include "model.h"

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

constexpr double SNAP = 1.0 / 16, DEPTH_TIE = 1.5 / 65535;
constexpr int ROUNDING = 2; // steps of 255, for interpolation and sRGB encoding

struct Point {
    double x, y, depth, weight; // pixels from the top left; 0 to 1; 1 / distance
    Vec colour;
};
using Triangle = std::array<Point, 3>;

struct Canvas {
    int width, height;
    bool depth_test;
    std::vector<uint8_t> least, most;
};

static Point project(const Canvas& canvas, const Lens& lens, const Corner& corner)
{
    Vec p = corner.position;
    double distance = 1;
    if (lens.far_plane > 0) {
        const Vec ahead = unit(lens.target - lens.eye), right = unit(cross(ahead, lens.up));
        const Vec from_eye = p - lens.eye;
        distance = dot(from_eye, ahead);
        const double half_height = distance * std::tan(PI / 8);
        p = {dot(from_eye, right) / half_height * canvas.height / canvas.width,
             dot(from_eye, cross(right, ahead)) / half_height,
             (1 - lens.near_plane / distance) / (1 - lens.near_plane / lens.far_plane)};
    }
    return {(1 + p.x) / 2 * canvas.width, (1 - p.y) / 2 * canvas.height, p.z, 1 / distance,
            corner.colour};
}

// Positive if a, b and (x, y) run counter-clockwise on the screen.
static double area(const Point& a, const Point& b, double x, double y)
{
    return (a.y - y) * (b.x - x) - (a.x - x) * (b.y - y);
}

// Calls visit(pixel, rank, colour) for every fragment. The lowest rank is the one that shows.
template <class Visit>
static void scan(const Canvas& canvas, const std::vector<Triangle>& triangles, double dx, double dy,
                 Visit visit)
{
    double order = 0;
    for (const auto& [a, b, c] : triangles) {
        order--;
        const double whole = area(a, b, c.x, c.y);
        const auto [left, right] = std::minmax({a.x, b.x, c.x});
        const auto [top, bottom] = std::minmax({a.y, b.y, c.y});
        for (int y = std::max(int(top), 0); whole > 0 && y <= bottom && y < canvas.height; y++) {
            for (int x = std::max(int(left), 0); x <= right && x < canvas.width; x++) {
                double u = area(b, c, x + dx, y + dy), v = area(c, a, x + dx, y + dy);
                double w = area(a, b, x + dx, y + dy);
                const double depth = (u * a.depth + v * b.depth + w * c.depth) / whole;
                if (u < 0 || v < 0 || w < 0 || depth < 0 || depth > 1)
                    continue;
                u *= a.weight, v *= b.weight, w *= c.weight;
                visit(size_t(y) * size_t(canvas.width) + size_t(x),
                      canvas.depth_test ? depth : order,
                      1 / (u + v + w) * (u * a.colour + v * b.colour + w * c.colour));
            }
        }
    }
}

static void allow(Canvas* canvas, size_t pixel, Vec colour)
{
    size_t i = 3 * pixel;
    for (const double c : {colour.x, colour.y, colour.z}) {
        const double encoded = c <= 0.0031308 ? 12.92 * c : 1.055 * std::pow(c, 1 / 2.4) - 0.055;
        const int level = std::clamp(int(std::lround(255 * encoded)), 0, 255);
        canvas->least[i] = uint8_t(std::clamp(level - ROUNDING, 0, int(canvas->least[i])));
        canvas->most[i] = uint8_t(std::clamp(level + ROUNDING, int(canvas->most[i]), 255));
        i++;
    }
}

static void draw(Canvas* canvas, const Model& model)
{
    std::vector<Triangle> triangles;
    triangles.reserve(model.triangles.size());
    for (const auto& [a, b, c] : model.triangles)
        triangles.push_back({project(*canvas, model.lens, a), project(*canvas, model.lens, b),
                             project(*canvas, model.lens, c)});

    const size_t pixels = size_t(canvas->width) * size_t(canvas->height);
    canvas->least.assign(3 * pixels, 255);
    canvas->most.assign(3 * pixels, 0);
    std::vector<bool> background(pixels);
    for (const double dx : {0.5 - SNAP, 0.5, 0.5 + SNAP}) {
        for (const double dy : {0.5 - SNAP, 0.5, 0.5 + SNAP}) {
            std::vector<double> best(pixels, HUGE_VAL);
            scan(*canvas, triangles, dx, dy,
                 [&](size_t i, double rank, Vec) { best[i] = std::min(best[i], rank); });
            scan(*canvas, triangles, dx, dy, [&](size_t i, double rank, Vec colour) {
                if (rank <= best[i] + DEPTH_TIE)
                    allow(canvas, i, colour);
            });
            for (size_t i = 0; i < pixels; i++)
                background[i] = background[i] || best[i] == HUGE_VAL;
        }
    }
    for (size_t i = 0; i < pixels; i++)
        if (background[i])
            allow(canvas, i, model.clear);
}

int main(int argc, char** argv)
{
    if (argc != 7)
        return 2;
    const auto number = [&](int i) { return std::strtod(argv[i], nullptr); };
    Canvas canvas = {int(number(2)), int(number(3)), std::string(argv[6]) == "depth"};
    Model model = {};
    if (!model_build(&model, argv[1], unsigned(number(5)), number(4), number(2) / number(3)))
        return 2;
    draw(&canvas, model);
    const size_t size = canvas.least.size();
    return std::fwrite(canvas.least.data(), 1, size, stdout) != size ||
           std::fwrite(canvas.most.data(), 1, size, stdout) != size;
}
