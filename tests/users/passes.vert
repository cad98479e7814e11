#version 450

// A triangle over the whole picture, or over the half above its rising diagonal.
layout(push_constant) uniform Layer { float grey, depth, reach; };
layout(location = 0) out vec3 colour;
layout(constant_id = 0) const float POINT_SIZE = 2;

void main()
{
    gl_PointSize = POINT_SIZE;
    gl_Position = vec4(vec2(gl_VertexIndex == 2, gl_VertexIndex == 1) * reach - 1, depth, 1);
    colour = vec3(grey);
}
