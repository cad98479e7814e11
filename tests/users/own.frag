#version 450
#extension GL_GOOGLE_include_directive : require
#define FRAGMENT_SHADER // for glslang before 11.5; later ones say so themselves
#include "blocks.glsl"

layout(std430, set = 1, binding = 1) readonly buffer Filter {
    vec4 passed;
};

layout(location = 0) in vec3 colour;
layout(location = 0) out vec4 pixel;

void main()
{
    pixel = vec4(colour * passed.rgb * camera.view[0].rgb, 1); // all 0 or 1, so sRGB changes nothing
}
