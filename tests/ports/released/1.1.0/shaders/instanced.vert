#version 450
#extension GL_GOOGLE_include_directive : require
#include "blocks.glsl"

layout(location = 2) in mat4 model; // takes a location per column: 2 to 5
layout(location = 6) in vec4 tint;

void main()
{
    emit_vertex(Object(model, tint));
}
