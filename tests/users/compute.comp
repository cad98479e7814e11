#version 450

layout(std430, binding = 0) buffer Numbers {
    uint numbers[];
};

void main()
{
    numbers[gl_GlobalInvocationID.x] *= 3;
}
