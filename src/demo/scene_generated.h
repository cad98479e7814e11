#pragma once

#include "scene.h"

bool scene_generate_field(Scene* scene, uint32_t objects);
bool scene_generate_knot(Scene* scene, uint32_t);
bool scene_generate_wave(Scene* scene, uint32_t);
