// What the shaders share. src/demo/blocks.h holds the matching C structs.
//
// A fragment shader can include this too. Before 11.5, glslang does not say which stage it is
// compiling, so the shader must then define FRAGMENT_SHADER first.

// Per frame.
layout(std140, set = 0, binding = 0) uniform Camera {
    mat4 view;
    mat4 projection;
} camera;

// Per object. The paths differ only in where the vertex shader finds this.
struct Object {
    mat4 model;
    vec4 tint;
};

#if !defined(GL_FRAGMENT_SHADER) && !defined(FRAGMENT_SHADER)

// Per vertex. Locations 2 to 9 are kept for instanced.vert, so a new attribute takes 10.
layout(location = 0) in vec3 vertex_position;
layout(location = 1) in vec3 vertex_colour;

layout(location = 0) out vec3 colour;

void emit_vertex(Object object)
{
    // Right to left, so that each product is a matrix times a vector.
    gl_Position = camera.projection * (camera.view * (object.model * vec4(vertex_position, 1)));
    colour = vertex_colour * object.tint.rgb;
}

#endif
