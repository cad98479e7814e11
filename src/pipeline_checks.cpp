// What pipeline_build refuses: mistakes in a PipelineInfo, and what this GPU cannot do.

#include "pipeline_checks.h"
#include "log.h"

// A program with its own device may have put a pass of its own in ctx->target.
static bool is_windows_pass(Context* ctx, VkRenderPass pass)
{
    return ctx->target.final_layout && pass == ctx->target.render_pass;
}

Attachments pipeline_attachments(Context* ctx, const PipelineInfo& info)
{
#ifdef VK_KHR_dynamic_rendering
    for (auto* item = (const VkBaseInStructure*)info.next; item; item = item->pNext) {
        if (item->sType != VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO_KHR)
            continue;
        const auto* rendering = (const VkPipelineRenderingCreateInfoKHR*)item;
        Attachments found = {.colour_count = rendering->colorAttachmentCount,
                             .lacks_stencil = !rendering->stencilAttachmentFormat};
        for (uint32_t i = 0; i < AT_MOST(found.colour_count, MAX_COLOURS); i++)
            found.formats[i] = rendering->pColorAttachmentFormats[i];
        found.is_window = ctx->target.format && found.formats[0] == ctx->target.format;
        return found;
    }
#endif
    const VkRenderPass pass = info.render_pass ? info.render_pass : ctx->target.render_pass;
    return {.render_pass = pass,
            .colour_count = info.depth_only ? 0 : info.colour_count,
            .formats = {info.colour_format},
            .is_window = !info.colour_format || is_windows_pass(ctx, pass),
            .lacks_stencil = is_windows_pass(ctx, pass) && !ctx->target.has_stencil};
}

static bool check_attachments(Context* ctx, const PipelineInfo& info,
                              const Attachments& attachments)
{
    const VkPhysicalDeviceLimits* limits = &ctx->gpu.properties.limits;
    const VkSampleCountFlags offered = attachments.colour_count
                                           ? limits->framebufferColorSampleCounts
                                           : limits->framebufferDepthSampleCounts;
    if (is_windows_pass(ctx, attachments.render_pass) &&
        (attachments.colour_count != 1 || info.samples > 1))
        return log_error("the window's pass has one colour attachment and one sample; for anything "
                         "else, give a render_pass of your own");
    if (info.samples > 1 && (!(offered & info.samples) || (info.samples & (info.samples - 1))))
        return log_error("this GPU cannot draw with %d samples", info.samples);
    return attachments.colour_count <= MAX_COLOURS ||
           log_error("pipeline_build takes at most %u colour attachments", MAX_COLOURS);
}

static VkFormatProperties properties_of(Context* ctx, VkFormat format)
{
    VkFormatProperties properties;
    vkGetPhysicalDeviceFormatProperties(ctx->gpu.handle, format, &properties);
    return properties;
}

static bool check_blending(Context* ctx, const PipelineInfo& info, const Attachments& attachments)
{
    for (uint32_t i = 0; i < attachments.colour_count; i++) {
        const VkPipelineColorBlendAttachmentState* blend = pipeline_blend(info, i);
        if (blend != pipeline_blend(info, 0) && !ctx->device.features.independentBlend)
            return log_error(
                "blends that differ need the feature independentBlend in ContextInfo::features");
        const VkFormat format = attachments.formats[i];
        if (format && blend && blend->blendEnable &&
            !(properties_of(ctx, format).optimalTilingFeatures &
              VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT))
            return log_error("this GPU cannot blend format %d; give attachment %u a null in "
                             "PipelineInfo::blends",
                             format, i);
    }
    return true;
}

// Formats of three 8-bit or 16-bit channels are optional, and so are the scaled ones.
static bool check_vertex_input(Context* ctx, const VkPipelineVertexInputStateCreateInfo* input)
{
    for (uint32_t i = 0; input && i < input->vertexAttributeDescriptionCount; i++) {
        const VkVertexInputAttributeDescription* each = &input->pVertexAttributeDescriptions[i];
        if (!(properties_of(ctx, each->format).bufferFeatures &
              VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT))
            return log_error(
                "this GPU cannot read the vertex attribute at location %u in format %d; "
                "use four channels, or 32-bit floats",
                each->location, each->format);
    }
    return true;
}

bool pipeline_check(Context* ctx, const VkPipelineDepthStencilStateCreateInfo* depth,
                    const PipelineInfo& info, const Attachments& attachments)
{
    if (depth && depth->stencilTestEnable && attachments.lacks_stencil)
        return log_error(
            "a stencil test with no stencil would always pass; set ContextInfo::stencil, "
            "and with dynamic rendering also stencilAttachmentFormat");
    const VkSpecializationInfo* constants = info.constants;
    if (constants && ((constants->mapEntryCount && !constants->pMapEntries) ||
                      (constants->dataSize && !constants->pData)))
        return log_error("PipelineInfo::constants has a count or a size, but no array for it");
    return check_attachments(ctx, info, attachments) && check_blending(ctx, info, attachments) &&
           check_vertex_input(ctx, info.vertex_input);
}

// A driver trusts its SPIR-V, and may crash or hang on other bytes. After a header of five words,
// each instruction starts with its length in words and its opcode.
bool pipeline_check_spirv(const uint32_t* code, size_t size)
{
    const uint32_t magic_number = 0x07230203, op_function_end = 56;
    if (!code || size < 20 || code[0] != magic_number)
        return log_error("a shader needs its SPIR-V, and the size of that in bytes; compile GLSL "
                         "with glslang first");
    size_t at = 5;
    bool has_a_whole_function = false;
    for (; at < size / 4 && code[at] >> 16; at += code[at] >> 16)
        has_a_whole_function |= (code[at] & 0xFFFF) == op_function_end;
    return (4 * at == size && has_a_whole_function) ||
           log_error("a shader's SPIR-V does not end at its size; is the file half written?");
}
