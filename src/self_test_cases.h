// The self-test's pictures: scenes whose every pixel is known by arithmetic.
#pragma once

#include "scene.h"

constexpr uint32_t TEST_SIDE = 160; // of the square picture, in pixels

// Colours are three bits, 1 for red, 2 for green and 4 for blue, which no device can round wrongly.
struct TestCase {
    bool (*build)(Scene* scene);
    uint32_t (*expect)(uint32_t x, uint32_t y, uint32_t frame); // frame k is drawn at time k
};

extern const TestCase TEST_TILES;    // many objects on meshes of every kind, moving with each frame
extern const TestCase TEST_INDEX_16; // a pattern from indices above 2^15
extern const TestCase TEST_INDEX_32; // one from indices above 2^16, too large for one staging pass
extern const TestCase TEST_DEPTH_ON;
extern const TestCase TEST_DEPTH_OFF;

// One white pixel, for TEST_STD140_PATH to draw with.
bool test_build_pixel(Scene* scene);
