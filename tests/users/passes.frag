#version 450

// Shows the first channel of what an earlier pass drew.
layout(binding = 0) uniform sampler2D earlier;
layout(location = 0) in vec3 colour;
layout(location = 0) out vec4 pixel;

void main()
{
    pixel = vec4(texelFetch(earlier, ivec2(gl_FragCoord.xy), 0).rrr + colour, 1);
}
