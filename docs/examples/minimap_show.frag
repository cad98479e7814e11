#version 450

layout(set = 0, binding = 0) uniform sampler2D map;

layout(location = 0) in vec2 place;
layout(location = 0) out vec4 pixel;

void main()
{
    pixel = texture(map, place);
}
