#version 450

layout(push_constant) uniform PerDraw {
    mat4 camera; // projection * view
};

layout(location = 0) out vec2 place; // in the texture, which goes from 0 to 1 and then repeats

const vec2 CORNERS[] = {{-1, -1}, {1, -1}, {1, 1}, {1, 1}, {-1, 1}, {-1, -1}};

void main()
{
    vec2 corner = 21 * CORNERS[gl_VertexIndex];
    gl_Position = camera * vec4(corner, 0, 1);
    place = corner / 2 + 0.5;
}
