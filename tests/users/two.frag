#version 450

layout(location = 0) in vec3 colour;
layout(location = 0) out vec4 first;
layout(location = 1) out vec4 second;

void main()
{
    first = vec4(colour, 1);
    second = vec4(2 * colour, 1);
}
