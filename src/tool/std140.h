// std140 and std430 in C: structs that match the blocks in shaders/std140.vert.
//
// In both layouts, a vec3 aligns like a vec4. In std140, the layout of uniform buffers, arrays,
// matrices and structs also align to 16 bytes, with every element, column or row padded to 16. The
// numbers are the ten rules as OpenGL lists them.
#pragma once

#include <stddef.h>
#include <stdint.h>

struct alignas(16) Inner { // 12 bytes of members, rounded up to 16
    float pair[2];
    float single;
};

// clang-format off
struct Std140 {                            // rule
    float scalar;                          //  1  a scalar aligns to its size
    int32_t integer;                       //
    uint32_t natural;                      //
    alignas(8) float pair[2];              //  2  vec2 aligns to 8
    alignas(16) float triple[3];           //  3  vec3 aligns to 16, but is 12 long,
    float after_triple;                    //     so a float fits in after it
    alignas(16) float second_triple[3];    //
    alignas(16) float quadruple[4];        //  2  and a vec4 does not
    alignas(16) float scalars[3][4];       //  4  float[3]: only [i][0] is read
    alignas(16) float pairs[2][4];         //  4  vec2[2]
    alignas(16) float column_major[3][4];  //  5  mat3 is [column][4]: 48 bytes, and cglm's is 36
    alignas(16) float column_majors[2][2][4]; // 6  mat2[2]
    alignas(16) float row_major_one[3][4]; //  7  row-major mat2x3 is [row][4]
    alignas(16) float row_majors[2][2][4]; //  8  row-major mat3x2[2]
    Inner inner;                           //  9  a struct aligns to 16 and is padded to 16,
    float after_inner;                     //     so a float does not fit in after it
    Inner inners[2];                       // 10  an array of structs
};
// clang-format on

static_assert(offsetof(Std140, inners) == 416 && sizeof(Std140) == 448,
              "see shaders/std140.vert; the test project.Layout explains a mismatch");

// std430, the layout of push constants and storage buffers, differs only in that arrays, matrices
// and structs are not padded to 16 bytes.

struct alignas(8) Inner430 { // aligns like its vec2, so 12 bytes are still rounded up to 16
    float pair[2];
    float single;
};

// clang-format off
struct Std430 {
    float scalars[3];                // float[3] is as in C
    alignas(16) float triples[2][4]; // vec3[2] is not
    float scalar;                    //
    Inner430 inner;                  // at 56, where std140 would move on to 64
    float after_inner;               //
    alignas(8) float pairs[2][2];    // vec2[2]
    alignas(8) float matrix[2][2];   // mat2 is 16 bytes, against 32
    alignas(16) float triple[3];     //
    float after_triple;              //
};
// clang-format on

static_assert(offsetof(Std430, inner) == 56 && sizeof(Std430) == 128,
              "see shaders/std140.vert; the test project.Layout explains a mismatch");
