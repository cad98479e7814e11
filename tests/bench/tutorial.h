// The baseline: the same work, done as tutorials teach it.
#pragma once

#include "path.h"
#include "scene.h"

// A buffer with an allocation of its own.
struct OwnBuffer {
    VkBuffer handle;
    VkDeviceMemory memory;
};
void own_buffer_destroy(Context* ctx, OwnBuffer* buffer);

// A descriptor set per object, and map, copy and unmap in each frame. One route at a time, with one
// frame in flight; tutorial_path_destroy frees what route_destroy does not know of.
extern const Path TUTORIAL_PATH;
void tutorial_path_destroy(Context* ctx);

// Matrices from translate and rotate calls.
void tutorial_animate(Scene* scene, double time, float aspect);

// An allocation, a staging buffer and a wait for an idle queue, for one mesh.
bool tutorial_upload(Context* ctx, VkCommandPool pool, const void* bytes, VkDeviceSize size,
                     OwnBuffer* mesh);
