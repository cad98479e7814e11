// A scene at one instant, in doubles, as the reference rasteriser sees it.
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

constexpr double PI = 3.14159265358979323846;

struct Vec {
    double x, y, z;
};

inline Vec operator+(Vec a, Vec b)
{
    return {a.x + b.x, a.y + b.y, a.z + b.z};
}

inline Vec operator*(double s, Vec a)
{
    return {s * a.x, s * a.y, s * a.z};
}

inline Vec operator-(Vec a, Vec b)
{
    return a + -1 * b;
}

inline double dot(Vec a, Vec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

inline Vec cross(Vec a, Vec b)
{
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

inline Vec unit(Vec a)
{
    return 1 / std::sqrt(dot(a, a)) * a;
}

inline Vec widen(const float* v)
{
    return {double(v[0]), double(v[1]), double(v[2])};
}

struct Corner {
    Vec position; // in the world
    Vec colour;   // linear
};

struct Lens {
    Vec eye, target, up;
    double near_plane, far_plane; // 0 for no camera
};

struct Model {
    std::vector<std::array<Corner, 3>> triangles; // in drawing order
    Lens lens;
    Vec clear;
};

bool model_build(Model* model, const std::string& scene, unsigned objects, double time,
                 double aspect);
