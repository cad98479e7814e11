#version 450

layout(location = 0) in vec3 shaded;
layout(location = 0) out vec4 pixel;

// Colours are linear. The image encodes them as sRGB, which the screen expects.
void main()
{
    pixel = vec4(shaded, 1);
}
