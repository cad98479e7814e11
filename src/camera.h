#pragma once

#include "context.h"

bool camera_create(Context* ctx);
void camera_destroy(Context* ctx);

// Only after the wait for this slot's last frame.
bool camera_write(Context* ctx, uint32_t slot, const Camera* camera);

// Binds set 0. Any layout will do whose set 0 is ctx->camera.descriptors.layout.
void camera_bind(Context* ctx, VkCommandBuffer commands, VkPipelineLayout layout, uint32_t slot);
