#version 450

// For the map's own pass, which has two attachments.

layout(push_constant) uniform PerDraw {
    mat4 matrix;
    vec3 tint;
    uint id;
} draw;

layout(location = 0) in vec3 colour;
layout(location = 0) out vec4 pixel;
layout(location = 1) out uint id;

void main()
{
    pixel = vec4(colour, 1);
    id = draw.id;
}
