#version 450

layout(std140, set = 0, binding = 0) uniform PerFrame {
    mat4 view;
    mat4 projection;
    vec4 light;
} frame;

layout(location = 0) in vec3 tinted;
layout(location = 0) out vec4 pixel;

void main()
{
    vec3 lit = tinted * frame.light.rgb;
    pixel = vec4(lit, 1);
}
