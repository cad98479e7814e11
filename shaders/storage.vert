#version 450
#extension GL_GOOGLE_include_directive : require
#include "blocks.glsl"

// Without readonly, a vertex shader needs the vertexPipelineStoresAndAtomics feature.
layout(std430, set = 1, binding = 0) readonly buffer ObjectArray {
    Object objects[];
};

void main()
{
    emit_vertex(objects[gl_InstanceIndex]); // counts from the draw's firstInstance
}
