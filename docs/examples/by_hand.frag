#version 450

layout(std140, set = 0, binding = 0) uniform PerFrame {
    mat4 view;
    mat4 projection;
    vec4 light;
} frame;

layout(location = 0) in vec3 tinted;
layout(location = 0) out vec4 pixel;

// Screens expect sRGB. The pipeline turns this on if the image does not encode sRGB by itself.
layout(constant_id = 0) const bool ENCODE_SRGB = false;

void main()
{
    vec3 lit = tinted * frame.light.rgb;
    if (ENCODE_SRGB)
        lit = mix(1.055 * pow(lit, vec3(1 / 2.4)) - 0.055, 12.92 * lit, lessThan(lit, vec3(0.0031308)));
    pixel = vec4(lit, 1);
}
