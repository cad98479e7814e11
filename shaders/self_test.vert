#version 450

// For the self-test: one triangle that covers the whole picture, made from no buffer.

out gl_PerVertex {
    vec4 gl_Position;
};

void main()
{
    gl_Position = vec4((gl_VertexIndex & ivec2(2, 1)) * 4 - 1, 0, 1);
}
