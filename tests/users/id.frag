#version 450

layout(location = 0) in vec3 colour;
layout(location = 0) out vec4 pixel;
layout(location = 1) out uint id;

void main()
{
    pixel = vec4(colour, 0.5);
    id = 7;
}
