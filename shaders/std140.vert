#version 450
#extension GL_GOOGLE_include_directive : require
#include "blocks.glsl"

// A block that needs all ten of std140's rules. src/tool/std140.h has the matching C struct.
struct Inner {
    vec2 pair;
    float single;
};

layout(std140, set = 1, binding = 0) uniform Std140 {
    float scalar;
    int integer;
    uint natural;
    vec2 pair;
    vec3 triple;
    float after_triple;
    vec3 second_triple;
    vec4 quadruple;
    float scalars[3];
    vec2 pairs[2];
    mat3 column_major;
    mat2 column_majors[2];
    layout(row_major) mat2x3 row_major_one;
    layout(row_major) mat3x2 row_majors[2];
    Inner inner;
    float after_inner;
    Inner inners[2];
} block;

// Push constants are std430 unless told otherwise. The matching C struct is in that file too.
struct Inner430 {
    vec2 pair;
    float single;
};

layout(push_constant) uniform Std430 {
    float scalars[3];
    vec3 triples[2];
    float scalar;
    Inner430 inner;
    float after_inner;
    vec2 pairs[2];
    mat2 matrix;
    vec3 triple;
    float after_triple;
} pushed;

// To find number n, `take` is called on every number in order, matrices column by column, and it
// keeps only the nth.
int to_skip;
float kept;

void take(float x) { kept = to_skip-- == 0 ? x : kept; }
void take(vec2 v) { take(v.x); take(v.y); }
void take(vec3 v) { take(v.xy); take(v.z); }
void take(vec2 first, float second) { take(first); take(second); }

float number(int index)
{
    to_skip = index;
    kept = 0;
    take(block.scalar); take(float(block.integer)); take(float(block.natural));
    take(block.pair);
    take(block.triple); take(block.after_triple);
    take(block.second_triple); take(block.quadruple.xyz); take(block.quadruple.w);
    for (int i = 0; i < 3; i++) take(block.scalars[i]);
    for (int i = 0; i < 2; i++) take(block.pairs[i]);
    for (int i = 0; i < 3; i++) take(block.column_major[i]);
    for (int i = 0; i < 4; i++) take(block.column_majors[i / 2][i % 2]);
    for (int i = 0; i < 2; i++) take(block.row_major_one[i]);
    for (int i = 0; i < 6; i++) take(block.row_majors[i / 3][i % 3]);
    take(block.inner.pair, block.inner.single); take(block.after_inner);
    for (int i = 0; i < 2; i++) take(block.inners[i].pair, block.inners[i].single);

    take(pushed.scalars[0]); take(pushed.scalars[1]); take(pushed.scalars[2]);
    take(pushed.triples[0]); take(pushed.triples[1]); take(pushed.scalar);
    take(pushed.inner.pair, pushed.inner.single); take(pushed.after_inner);
    take(pushed.pairs[0]); take(pushed.pairs[1]);
    take(pushed.matrix[0]); take(pushed.matrix[1]);
    take(pushed.triple); take(pushed.after_triple);
    return kept;
}

// Each instance is one pixel. Row n of the picture spells the bits of number n, white for 1.
void main()
{
    int bit = gl_InstanceIndex % 32, row = gl_InstanceIndex / 32;
    gl_Position = camera.projection * vec4(vertex_position + vec3(bit, row, 0), 1);
    colour = vertex_colour * float(floatBitsToUint(number(row)) >> bit & 1u);
}
