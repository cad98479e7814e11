#version 450

// Reads one word by one route, and draws its 32 bits as a row of points, white for 1.

layout(location = 0) in uint from_attribute;
layout(std140, binding = 0) uniform Fixed { uint word; } uniforms[3];
layout(std140, binding = 1) uniform Slid { uint word; } slid;
layout(std430, binding = 2) readonly buffer Stored { uint words[]; } stored[2];
layout(binding = 3) uniform sampler2D textures[2];
layout(binding = 4) uniform sampler2DArray layered;
layout(binding = 5) uniform samplerCube cube;
layout(push_constant) uniform Probe { uint route, row, index; int level, layer, x, y; float scale, brightness; };

layout(location = 0) out vec3 colour;

uint bytes(vec4 texel)
{
    uvec4 channels = uvec4(texel * scale + 0.5);
    return channels.r | channels.g << 8 | channels.b << 16 | channels.a << 24;
}

// To the middle of a texel, by the specification's table of cube map faces.
vec3 direction()
{
    vec2 at = 2 * (vec2(x, y) + 0.5) / textureSize(cube, level) - 1;
    vec3 faces[] = {vec3(1, -at.y, -at.x), vec3(-1, -at.y, at.x), vec3(at.x, 1, at.y),
                    vec3(at.x, -1, -at.y), vec3(at.x, -at.y, 1), vec3(-at.x, -at.y, -1)};
    return faces[layer];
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
              : route == 8 ? bytes(texelFetch(textures[0], ivec2(x, y), level))
              : route == 9 ? bytes(texelFetch(textures[1], ivec2(x, y), level))
              : route == 10 ? bytes(texelFetch(layered, ivec3(x, y, layer), level))
                            : bytes(textureLod(cube, direction(), level));
    gl_Position = vec4((vec2(gl_InstanceIndex, row) + 0.5) / 16 - 1, 0.5, 1);
    gl_PointSize = 1;
    colour = brightness * vec3(word >> gl_InstanceIndex & 1u);
}
