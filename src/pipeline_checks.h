// Internal: for pipeline.cpp. What a pipeline draws into, and what pipeline_build refuses.
#pragma once

#include "pipeline.h"

constexpr uint32_t MAX_COLOURS = 8;

struct Attachments {
    VkRenderPass render_pass; // null with dynamic rendering
    uint32_t colour_count;
    VkFormat formats[MAX_COLOURS]; // 0 where it is not known
    bool is_window;                // the first colour attachment is the frame's image
    bool lacks_stencil;            // for certain
};
Attachments pipeline_attachments(Context* ctx, const PipelineInfo& info);

// These log what is wrong, if anything is, and return false.
bool pipeline_check(Context* ctx, const VkPipelineDepthStencilStateCreateInfo* depth,
                    const PipelineInfo& info, const Attachments& attachments);
bool pipeline_check_spirv(const uint32_t* code, size_t size);

// How one colour attachment is blended, or null if it is opaque.
inline const VkPipelineColorBlendAttachmentState* pipeline_blend(const PipelineInfo& info,
                                                                 uint32_t attachment)
{
    return info.blends ? info.blends[attachment] : info.blend;
}
