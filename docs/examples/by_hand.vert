#version 450

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 colour;

layout(std140, set = 0, binding = 0) uniform PerFrame {
    mat4 view;
    mat4 projection;
    vec4 light;
} frame;

layout(std140, set = 0, binding = 1) uniform PerObject {
    mat4 model;
} object;

layout(push_constant) uniform PerDraw {
    vec4 tint;
} draw;

layout(location = 0) out vec3 tinted;

void main()
{
    gl_Position = frame.projection * frame.view * object.model * vec4(position, 1);
    tinted = colour * draw.tint.rgb;
}
