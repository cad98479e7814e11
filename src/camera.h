#pragma once

#include "context.h"

bool camera_create(Context* ctx);
void camera_destroy(Context* ctx);

// Call this only after the wait for the slot's last frame, which frame_begin does.
bool camera_write(Context* ctx, uint32_t slot, const Camera* camera);

// Binds set 0. The layout's set 0 must be ctx->camera.descriptors.layout, and its push constant
// ranges must be those of the pipeline that draws next. That pipeline's own layout always will do.
void camera_bind(Context* ctx, VkCommandBuffer commands, VkPipelineLayout layout, uint32_t slot);
