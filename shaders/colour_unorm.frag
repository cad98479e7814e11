#version 450

// colour.frag for ContextInfo::prefer_unorm, where the image does not encode sRGB by itself.

layout(location = 0) in vec3 colour;
layout(location = 0) out vec4 pixel;

void main()
{
    vec3 high = 1.055 * pow(colour, vec3(1 / 2.4)) - 0.055;
    pixel = vec4(mix(high, 12.92 * colour, lessThan(colour, vec3(0.0031308))), 1);
}
