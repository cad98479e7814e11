// From a time to the matrices that the shaders read.
//
// A pose depends on the time alone, and the time is wrapped while it is still a double. A float
// clock turns jerky within days, and a matrix multiplied into itself drifts within hours.

#include "animate.h"
#include "log.h"
#include "maths.h"

#include <string.h>

void animate_camera(Scene* scene, float aspect)
{
    constexpr float FIELD_OF_VIEW = GLM_PIf / 4;
    View v = scene->view;
    if (v.fit_radius > 0) {
        const float half_angle = atanf(tanf(FIELD_OF_VIEW / 2) * AT_MOST(aspect, 1));
        const float distance = v.fit_radius / sinf(half_angle);
        glm_vec3_sub(v.eye, v.target, v.eye);
        glm_vec3_scale_as(v.eye, distance, v.eye);
        glm_vec3_add(v.eye, v.target, v.eye);
        v.near_plane = distance - v.fit_radius; // close planes make 16 bits of depth enough
        v.far_plane = distance + v.fit_radius;
    }

    mat4 view = GLM_MAT4_IDENTITY_INIT;
    mat4 projection = GLM_MAT4_IDENTITY_INIT;
    if (v.far_plane > 0) {
        if (glm_vec3_norm2(v.up) == 0)
            v.up[1] = 1;
        if (v.near_plane == 0)
            v.near_plane = v.far_plane / 1000;
        glm_lookat(v.eye, v.target, v.up, view);
        glm_perspective(FIELD_OF_VIEW, aspect, v.near_plane, v.far_plane, projection);
    }
    projection[1][1] *= -1; // Vulkan's y points down; cglm's left-handed switch does not do this
    memcpy(scene->camera.view, view, sizeof(view));
    memcpy(scene->camera.projection, projection, sizeof(projection));
}

void animate_slide(Scene* scene, double time, float aspect)
{
    animate_camera(scene, aspect);
    const float x = (float)(fmod(0.8 * time + 1.25, 2.5) - 1.25);
    const float model[4][4] = {{1, 0, 0, 0}, {0, aspect, 0, 0}, {0, 0, 1, 0}, {x, 0, 0, 1}};
    memcpy(scene->objects[0].model, model, sizeof(model));
}

// Angles are counted in 2^32 parts of a turn, so that unsigned overflow is what wraps them.
// This uses a Taylor series, because compilers can vectorise that, unlike sinf and cosf. The series
// is precise only within a quarter turn of zero, so it works on half the angle, and the last two
// lines apply the double-angle formulas.
static void sine_and_cosine(uint32_t angle, float* sine, float* cosine)
{
    const float x = (float)(int32_t)angle * (GLM_PIf / 0x1p32f);
    const float xx = x * x;
    float s = 1 - xx * (1.0f / 110);
    float c = 1 - xx * (1.0f / 132);
    s = 1 - xx * (1.0f / 72) * s, c = 1 - xx * (1.0f / 90) * c;
    s = 1 - xx * (1.0f / 42) * s, c = 1 - xx * (1.0f / 56) * c;
    s = 1 - xx * (1.0f / 20) * s, c = 1 - xx * (1.0f / 30) * c;
    s = 1 - xx * (1.0f / 6) * s, c = 1 - xx * (1.0f / 12) * c;
    s = x * s, c = 1 - xx * (1.0f / 2) * c;
    *sine = 2 * s * c;
    *cosine = 1 - 2 * s * s;
}

// Column k of a rotation, by Rodrigues' formula. It is stored as a whole vector and then corrected
// in place, because a vector gathered from single floats would stall the CPU.
static inline void set_column(int k, const vec4 axis, vec4 along, const vec4 s, float cosine,
                              vec4 column)
{
    glm_vec4_scale(along, axis[k], column);
    column[k] += cosine;
    column[(k + 1) % 3] += s[(k + 2) % 3];
    column[(k + 2) % 3] -= s[(k + 1) % 3];
}

static void pose(Placement* p, float sine, float cosine, Object* object)
{
    vec4 s, along;
    vec4 w = {0, 0, 0, 1};
    glm_vec4_scale(p->axis, sine, s);
    glm_vec4_scale(p->axis, 1 - cosine, along);
    set_column(0, p->axis, along, s, cosine, object->model[0]);
    set_column(1, p->axis, along, s, cosine, object->model[1]);
    set_column(2, p->axis, along, s, cosine, object->model[2]);
    glm_vec4_add(p->position, w, object->model[3]);
}

void animate_spin(Scene* scene, double time, float aspect)
{
    animate_camera(scene, aspect);
    // Every object makes a whole number of turns an hour, so the hour is all that matters.
    const uint32_t minute_hand = (uint32_t)(fmod(time, 3600) / 3600 * 0x1p32);

    constexpr uint32_t BATCH = 64; // a loop of fixed length is one that compilers vectorise
    for (uint32_t first = 0; first < scene->object_count; first += BATCH) {
        const uint32_t count = AT_MOST(scene->object_count - first, BATCH);
        uint32_t rates[BATCH] = {};
        float sines[BATCH], cosines[BATCH];
        memcpy(rates, &scene->turns_per_hour[first], count * sizeof(rates[0]));
        for (uint32_t i = 0; i < BATCH; i++)
            sine_and_cosine(minute_hand * rates[i], &sines[i], &cosines[i]);
        for (uint32_t i = 0; i < count; i++)
            pose(&scene->placements[first + i], sines[i], cosines[i], &scene->objects[first + i]);
    }
}
