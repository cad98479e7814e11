#version 450

layout(location = 0) in vec2 place;
layout(location = 1) in float life;

layout(location = 0) out vec3 colour;

void main()
{
    gl_Position = vec4(place.x, -place.y, life > 0 ? 0 : -1, 1); // the dead are clipped away
    gl_PointSize = 1;
    colour = min(life * vec3(1, 0.3, 0.08), 1);
}
