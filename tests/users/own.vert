#version 450
#extension GL_GOOGLE_include_directive : require
#include "blocks.glsl"

layout(std140, set = 1, binding = 0) uniform Shift {
    vec4 shift;
};

void main()
{
    gl_Position = camera.projection * vec4(vertex_position + shift.xyz, 1);
    colour = vertex_colour;
}
