#version 450

layout(set = 0, binding = 0) uniform sampler2D tiles;

layout(location = 0) in vec2 place;
layout(location = 0) out vec4 pixel;

// Screens expect sRGB. The pipeline turns this on if the image does not encode sRGB by itself.
layout(constant_id = 0) const bool ENCODE_SRGB = false;

void main()
{
    vec3 shaded = texture(tiles, place).rgb; // an _SRGB image gives linear colours
    vec3 encoded = mix(1.055 * pow(shaded, vec3(1 / 2.4)) - 0.055, 12.92 * shaded,
                       lessThan(shaded, vec3(0.0031308)));
    pixel = vec4(ENCODE_SRGB ? encoded : shaded, 1);
}
