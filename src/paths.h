#pragma once

#include "path.h"
#include "scene.h"

extern const Path* const PATHS[];
extern const uint32_t PATH_COUNT;
extern const Path* const DEFAULT_PATH;

// Sets a path to work on a scene's objects, which must stay where they are.
bool route_create(Context* ctx, Route* route, const Path* path, const Scene* scene,
                  bool depth_test);
void route_destroy(Context* ctx, Route* route);
