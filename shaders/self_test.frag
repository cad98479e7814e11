#version 450

// For the self-test: level 0 of a texture fills the top of the picture, and level 1 the bottom.

layout(set = 1, binding = 0) uniform sampler2D image;
layout(location = 0) out vec4 pixel;

void main()
{
    int level = int(gl_FragCoord.y) / 80;
    pixel = texelFetch(image, ivec2(gl_FragCoord.xy) % textureSize(image, level), level);
    pixel.a = 1;
}
