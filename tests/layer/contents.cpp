// Images whose contents Vulkan leaves undefined. lavapipe keeps them; here they are lost, as they
// are on a tile-based GPU.
//
//   spoil = FRAME BYTE   a broken driver: inverts that byte in that readback of every pipeline

#include "layer.h"

#include <set>

static std::map<VkImageView, VkImage> views;
static std::map<VkFramebuffer, std::vector<VkImage>> framebuffers;
static std::map<VkRenderPass, std::vector<VkAttachmentDescription>> passes;
static std::set<VkImage> defined;
static uint32_t readbacks; // since the last new pipeline

static VkResult create_view(VkDevice device, const VkImageViewCreateInfo* info,
                            const VkAllocationCallbacks* allocator, VkImageView* view)
{
    VkImageViewCreateInfo real = *info;
    if (swapchain_has(info->image))
        real.format = real_surface_format(info->format);
    const VkResult result = vkCreateImageView(device, &real, allocator, view);
    views[*view] = info->image;
    return result;
}
HOOK(vkCreateImageView, create_view);

static VkResult create_framebuffer(VkDevice device, const VkFramebufferCreateInfo* info,
                                   const VkAllocationCallbacks* allocator, VkFramebuffer* handle)
{
    const VkResult result = vkCreateFramebuffer(device, info, allocator, handle);
    framebuffers[*handle].clear();
    for (uint32_t i = 0; i < info->attachmentCount; i++)
        framebuffers[*handle].push_back(views[info->pAttachments[i]]);
    return result;
}
HOOK(vkCreateFramebuffer, create_framebuffer);

static bool starts_undefined(const VkAttachmentDescription& attachment)
{
    return attachment.loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE ||
           (attachment.loadOp == VK_ATTACHMENT_LOAD_OP_LOAD &&
            attachment.initialLayout == VK_IMAGE_LAYOUT_UNDEFINED);
}

// An attachment that starts undefined is cleared to rubbish instead.
static VkResult create_pass(VkDevice device, const VkRenderPassCreateInfo* asked,
                            const VkAllocationCallbacks* allocator, VkRenderPass* pass)
{
    std::vector<VkAttachmentDescription> real(asked->pAttachments,
                                              asked->pAttachments + asked->attachmentCount);
    for (VkAttachmentDescription& attachment : real) {
        if (starts_undefined(attachment))
            attachment.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
        if (attachment.finalLayout == VK_IMAGE_LAYOUT_PRESENT_SRC_KHR)
            attachment.format = real_surface_format(attachment.format);
    }
    VkRenderPassCreateInfo info = *asked;
    info.pAttachments = real.data();
    const VkResult result = vkCreateRenderPass(device, &info, allocator, pass);
    passes[*pass].assign(asked->pAttachments, asked->pAttachments + asked->attachmentCount);
    return result;
}
HOOK(vkCreateRenderPass, create_pass);

static void use(VkImage image, const VkAttachmentDescription& attachment)
{
    if (attachment.loadOp == VK_ATTACHMENT_LOAD_OP_LOAD && !defined.count(image))
        complain("a render pass loads an image whose contents are undefined");
    defined.erase(image);
    if (attachment.storeOp == VK_ATTACHMENT_STORE_OP_STORE)
        defined.insert(image);
}

static void begin_pass(VkCommandBuffer commands, const VkRenderPassBeginInfo* asked,
                       VkSubpassContents contents)
{
    const std::vector<VkAttachmentDescription>& attachments = passes.at(asked->renderPass);
    std::vector<VkClearValue> values(asked->pClearValues,
                                     asked->pClearValues + asked->clearValueCount);
    values.resize(attachments.size());
    for (size_t i = 0; i < attachments.size(); i++) {
        if (starts_undefined(attachments[i]))
            memset(&values[i], RUBBISH, sizeof(values[i]));
        add_step(commands,
                 [image = framebuffers.at(asked->framebuffer).at(i),
                  attachment = attachments[i]](const Submit&) { use(image, attachment); });
    }
    VkRenderPassBeginInfo info = *asked;
    info.clearValueCount = uint32_t(values.size());
    info.pClearValues = values.data();
    vkCmdBeginRenderPass(commands, &info, contents);
}
HOOK(vkCmdBeginRenderPass, begin_pass);

static VkResult create_pipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                 const VkGraphicsPipelineCreateInfo* infos,
                                 const VkAllocationCallbacks* allocator, VkPipeline* pipelines)
{
    readbacks = 0;
    heap_note_pipeline(infos);
    return vkCreateGraphicsPipelines(device, cache, count, infos, allocator, pipelines);
}
HOOK(vkCreateGraphicsPipelines, create_pipelines);

void contents_discard(VkImage image)
{
    defined.erase(image);
}

void contents_fill(VkImage image, VkImage source)
{
    if (!source || defined.count(source))
        defined.insert(image);
}

// A texture that is copied into from UNDEFINED really loses its pixels, unless it is compressed.
void contents_spoil(VkCommandBuffer commands, const VkImageMemoryBarrier& transition)
{
    if (transition.oldLayout != VK_IMAGE_LAYOUT_UNDEFINED ||
        transition.newLayout != VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL ||
        !block_of(transition.image).size || block_of(transition.image).width > 1 ||
        transition.subresourceRange.aspectMask != VK_IMAGE_ASPECT_COLOR_BIT)
        return;
    VkClearColorValue rubbish;
    memset(&rubbish, RUBBISH, sizeof(rubbish));
    const VkFlags copies = VK_PIPELINE_STAGE_TRANSFER_BIT, writes = VK_ACCESS_TRANSFER_WRITE_BIT;
    const VkMemoryBarrier cleared = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, writes, writes};
    vkCmdClearColorImage(commands, transition.image, transition.newLayout, &rubbish, 1,
                         &transition.subresourceRange);
    vkCmdPipelineBarrier(commands, copies, copies, 0, 1, &cleared, 0, nullptr, 0, nullptr);
}

static void clear_image(VkCommandBuffer commands, VkImage image, VkImageLayout layout,
                        const VkClearColorValue* colour, uint32_t count,
                        const VkImageSubresourceRange* ranges)
{
    add_step(commands, [=](const Submit&) { contents_fill(image); });
    vkCmdClearColorImage(commands, image, layout, colour, count, ranges);
}
HOOK(vkCmdClearColorImage, clear_image);

static void blit(VkCommandBuffer commands, VkImage source, VkImageLayout from, VkImage target,
                 VkImageLayout to, uint32_t count, const VkImageBlit* regions, VkFilter filter)
{
    add_step(commands, [=](const Submit&) { contents_fill(target, source); });
    vkCmdBlitImage(commands, source, from, target, to, count, regions, filter);
}
HOOK(vkCmdBlitImage, blit);

void contents_copy(VkImage image, VkBuffer target, const std::vector<VkDescriptorBufferInfo>& rows)
{
    uint8_t* bytes = as_the_gpu_sees(target);
    if (!defined.count(image))
        for (const VkDescriptorBufferInfo& row : rows)
            after_this_submit([=] { memset(bytes + row.offset, RUBBISH, row.range); });
    for (const Words& spoil : setting_list("spoil"))
        if (to_number(spoil.at(0)) == readbacks)
            after_this_submit([byte = bytes + to_number(spoil.at(1))] { *byte ^= 255; });
    readbacks++;
}

void contents_present(VkImage image)
{
    if (!defined.count(image))
        complain("an image whose contents are undefined is presented");
}
