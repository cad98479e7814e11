#version 450

// A disc of radius 1, as 48 triangles around its middle.

layout(push_constant) uniform PerDraw {
    mat4 matrix;
    vec3 tint;
    uint id;
} draw;

layout(location = 0) out vec3 colour;

void main()
{
    int corner = gl_VertexIndex % 3;
    float angle = radians(360.0 / 48) * (gl_VertexIndex / 3 + corner / 2);
    gl_Position = draw.matrix * vec4(min(corner, 1) * vec2(cos(angle), sin(angle)), 0, 1);
    colour = draw.tint;
}
