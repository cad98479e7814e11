// What every vertex shader shares. src/blocks.h holds the C twins of these declarations.

// Per vertex.
layout(location = 0) in vec3 vertex_position;
layout(location = 1) in vec3 vertex_colour;

// Per frame.
layout(std140, set = 0, binding = 0) uniform Camera {
    mat4 view;
    mat4 projection;
} camera;

// Per object. The paths differ only in where they find it.
struct Object {
    mat4 model;
    vec4 tint;
};

layout(location = 0) out vec3 colour;

void emit_vertex(Object object)
{
    // Right to left, so that each product is a matrix times a vector.
    gl_Position = camera.projection * (camera.view * (object.model * vec4(vertex_position, 1)));
    colour = vertex_colour * object.tint.rgb;
}
