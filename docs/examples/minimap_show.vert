#version 450

// The square on which the window shows the map.

layout(push_constant) uniform PerDraw {
    mat4 matrix;
    vec3 tint;
    uint id;
} draw;

layout(location = 0) out vec2 place;

const vec2 CORNERS[] = {{-1, -1}, {1, -1}, {1, 1}, {1, 1}, {-1, 1}, {-1, -1}};

void main()
{
    gl_Position = draw.matrix * vec4(CORNERS[gl_VertexIndex], 0, 1);
    place = CORNERS[gl_VertexIndex] * vec2(0.5, -0.5) + 0.5;
}
