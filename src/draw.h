#pragma once

#include "context.h"
#include "scene.h"

// Draws the loaded scene as it is at `time`, between a frame_begin and a frame_end. If the window
// has no image to give, it draws nothing and ctx->frame_count stays as it was.
bool frame_draw(Context* ctx, Scene* scene, double time);

// Its two halves. frame_record needs the frame's command buffer begun, unless the frame reuses its
// commands. It then sets frame->reused instead.
bool frame_write(Context* ctx, const Frame* frame, const Route* route, const Scene* scene);
bool frame_record(Context* ctx, Frame* frame, const Route* route, Colour clear, uint32_t image);

// Gives the slot's command buffer for this image. If it is not `recorded` yet, it has been begun.
bool reuse_find_or_begin(Context* ctx, Frame* frame, uint32_t image, VkCommandBuffer* commands,
                         bool* recorded);
void reuse_destroy(Context* ctx, Frame* frame);

// frame_record outside a frame, for the benchmark to time. It gives an ended command buffer.
bool frame_record(Context* ctx, Frame* frame, const Route* route, Colour clear, uint32_t image,
                  VkCommandBuffer* commands);
