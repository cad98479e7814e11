#version 450

layout(set = 0, binding = 0) uniform sampler2D tiles;

layout(location = 0) in vec2 place;
layout(location = 0) out vec4 pixel;

void main()
{
    vec3 shaded = texture(tiles, place).rgb; // an _SRGB image gives linear colours
    pixel = vec4(shaded, 1);
}
