#version 450

// A triangle over the whole picture, or over the half above its rising diagonal.
layout(push_constant) uniform Layer { float grey, depth, reach; };
layout(location = 0) out vec3 colour;

void main()
{
    gl_Position = vec4(vec2(gl_VertexIndex == 2, gl_VertexIndex == 1) * reach - 1, depth, 1);
    colour = vec3(grey);
}
