#version 450

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 colour;

layout(set = 0, binding = 0) uniform PerFrame {
    mat4 camera; // projection * view
} frame;

layout(push_constant) uniform PerDraw {
    mat4 model;
} draw;

layout(location = 0) out vec3 shaded;

void main()
{
    gl_Position = frame.camera * draw.model * vec4(position, 1);
    shaded = colour;
}
