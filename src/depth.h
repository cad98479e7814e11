#pragma once

#include "context.h"

// What a render pass needs in order to use the depth buffer.
VkAttachmentDescription depth_attachment(Context* ctx);
VkSubpassDependency depth_dependency();

// The image and its view, in ctx->depth. They are made again whenever the size changes.
bool depth_create(Context* ctx, VkExtent2D extent);
void depth_destroy(Context* ctx);
