#version 450

layout(location = 0) in vec3 shaded;
layout(location = 0) out vec4 pixel;

// Screens expect sRGB. The pipeline turns this on if the image does not encode sRGB by itself.
// So number any constants of your own from 1.
layout(constant_id = 0) const bool ENCODE_SRGB = false;

void main()
{
    vec3 encoded = mix(1.055 * pow(shaded, vec3(1 / 2.4)) - 0.055, 12.92 * shaded,
                       lessThan(shaded, vec3(0.0031308)));
    pixel = vec4(ENCODE_SRGB ? encoded : shaded, 1);
}
