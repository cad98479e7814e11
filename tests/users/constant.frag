#version 450

// Constant 0 is the program's own. Set to 1, it gives half of white.
layout(constant_id = 0) const float GREY = 0.2;
layout(location = 0) in vec3 colour;
layout(location = 0) out vec4 pixel;

void main()
{
    pixel = vec4(vec3(GREY) + 0 * colour, GREY == 1 ? 0.5 : 1);
}
