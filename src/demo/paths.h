#pragma once

#include "path.h"
#include "scene.h"

extern const Path PATH_UNIFORM, PATH_DYNAMIC, PATH_PUSH, PATH_STORAGE, PATH_INSTANCED,
    PATH_FIRST_INSTANCE, PATH_ADDRESS, PATH_PUSH_DESCRIPTOR, PATH_HEAP, PATH_INDIRECT;

extern const Path* const PATHS[];
extern const uint32_t PATH_COUNT;
extern const Path* const DEFAULT_PATH;

// Asks for everything that any path needs, where the GPU has it. Call it before instance_create.
bool paths_wish_for_all(Context* ctx);

// Fails, with the reason, if ctx->gpu lacks what this path needs.
bool path_check(Context* ctx, const Path* path);

// Makes a path's buffers and pipeline for a scene. The Route then points at the scene's objects.
bool route_create(Context* ctx, Route* route, const Path* path, const Scene* scene,
                  bool depth_test);
void route_destroy(Context* ctx, Route* route);
