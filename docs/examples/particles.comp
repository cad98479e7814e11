#version 450

layout(local_size_x = 64) in;

struct Particle {
    vec2 place; // from -1 to 1, with y up
    vec2 speed;
    float life; // the seconds that are left
};

layout(std430, binding = 0) buffer Particles {
    Particle particles[];
};

layout(std430, binding = 1) buffer Census {
    uint alive;
};

layout(push_constant) uniform Step {
    float seconds;
};

void main()
{
    Particle p = particles[gl_GlobalInvocationID.x];
    p.speed.y -= seconds;
    p.place += p.speed * seconds;
    if (p.place.y < -0.9 && p.speed.y < 0)
        p.speed.y *= -0.6;
    p.life = max(p.life - seconds, 0);
    particles[gl_GlobalInvocationID.x] = p;
    if (p.life > 0)
        atomicAdd(alive, 1);
}
