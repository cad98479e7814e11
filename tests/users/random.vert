#version 450

// Reads one word by one route, and draws its 32 bits as a row of points, white for 1.

layout(location = 0) in uint from_attribute;
layout(std140, binding = 0) uniform Fixed { uint word; } uniforms[3];
layout(std140, binding = 1) uniform Slid { uint word; } slid;
layout(std430, binding = 2) readonly buffer Stored { uint words[]; } stored[2];
layout(push_constant) uniform Probe { uint route, row, index; };

layout(location = 0) out vec3 colour;

void main()
{
    uint word = route == 0 ? from_attribute
              : route == 1 ? uint(gl_VertexIndex)
              : route == 2 ? uniforms[0].word
              : route == 3 ? uniforms[1].word
              : route == 4 ? uniforms[2].word
              : route == 5 ? slid.word
              : route == 6 ? stored[0].words[index]
                           : stored[1].words[index];
    gl_Position = vec4((vec2(gl_InstanceIndex, row) + 0.5) / 16 - 1, 0.5, 1);
    gl_PointSize = 1;
    colour = vec3(word >> gl_InstanceIndex & 1u);
}
