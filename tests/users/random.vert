#version 450

// Reads one word by one route, and draws its 32 bits as a row of points, white for 1.

layout(location = 0) in uint from_attribute;
layout(std140, binding = 0) uniform Fixed { uint word; } uniforms[3];
layout(std140, binding = 1) uniform Slid { uint word; } slid;
layout(std430, binding = 2) readonly buffer Stored { uint words[]; } stored[2];
layout(binding = 3) uniform sampler2D textures[2];
layout(push_constant) uniform Probe { uint route, row, index; int level, x, y; float scale, brightness; };

layout(location = 0) out vec3 colour;

uint texel(sampler2D image)
{
    uvec4 channels = uvec4(texelFetch(image, ivec2(x, y), level) * scale + 0.5);
    return channels.r | channels.g << 8 | channels.b << 16 | channels.a << 24;
}

void main()
{
    uint word = route == 0 ? from_attribute
              : route == 1 ? uint(gl_VertexIndex)
              : route == 2 ? uniforms[0].word
              : route == 3 ? uniforms[1].word
              : route == 4 ? uniforms[2].word
              : route == 5 ? slid.word
              : route == 6 ? stored[0].words[index]
              : route == 7 ? stored[1].words[index]
              : route == 8 ? texel(textures[0])
                           : texel(textures[1]);
    gl_Position = vec4((vec2(gl_InstanceIndex, row) + 0.5) / 16 - 1, 0.5, 1);
    gl_PointSize = 1;
    colour = brightness * vec3(word >> gl_InstanceIndex & 1u);
}
