#pragma once

#include "scene_generated.h"

struct SceneKind {
    const char* name;
    bool (*build)(Scene* scene, uint32_t objects); // only `field` heeds `objects`
};

extern const SceneKind SCENES[];
extern const uint32_t SCENE_COUNT;
extern const SceneKind* const SCENE_FIELD; // the default, and the benchmark's

// Call scene_destroy even if this fails.
bool scenes_build(Scene* scene, const SceneKind* kind, uint32_t objects);
