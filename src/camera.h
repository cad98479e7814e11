#pragma once

#include "context.h"

bool camera_create(Context* ctx);
void camera_destroy(Context* ctx);

// Call this only after the wait for the slot's last frame, which frame_begin does.
bool camera_write(Context* ctx, uint32_t slot, const Camera* camera);

// Binds the slot's camera as set 0. Pass the layout of the pipeline that draws next, whose set 0
// must be ctx->camera.descriptors.layout.
void camera_bind(Context* ctx, VkCommandBuffer commands, VkPipelineLayout layout, uint32_t slot);
