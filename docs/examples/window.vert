#version 450

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 colour;

layout(push_constant) uniform PerDraw {
    mat4 transform; // projection * view * model
} draw;

layout(location = 0) out vec3 shaded;

void main()
{
    gl_Position = draw.transform * vec4(position, 1);
    shaded = colour;
}
