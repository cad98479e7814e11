#version 450

layout(location = 0) in vec2 place;
layout(location = 1) in float life;

layout(location = 0) out vec3 colour;

void main()
{
    // The dead go off the screen. A depth out of range would not do: a GPU may still draw that point.
    gl_Position = vec4(life > 0 ? place.x : 2, -place.y, 0, 1);
    gl_PointSize = 1;
    colour = min(life * vec3(1, 0.3, 0.08), 1);
}
