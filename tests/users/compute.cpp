// usage: compute copied|mapped|no-invalidate
//
// A shader triples some numbers in each of three frames. The CPU then reads them from a copy, or
// from the shader's own buffer. The last choice is a mistake.

#include "buffer.h"
#include "descriptors.h"
#include "device.h"
#include "frame.h"
#include "log.h"

#include <string.h>

static const uint32_t SHADER[] = {
#include "compute.comp.inc"
};
static const uint32_t NUMBERS[] = {1, 2, 3, 4}, EXPECTED[] = {27, 54, 81, 108};

static Context ctx;
static Buffer numbers, copy;
static Descriptors descriptors;
static VkShaderModule shader;
static VkPipelineLayout layout;
static VkPipeline pipeline;

static bool create()
{
    const VkDevice device = ctx.device.handle;
    TRY(buffer_create(&ctx, &numbers, sizeof(NUMBERS),
                      VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                      BUFFER_CPU_TO_GPU));
    memcpy(numbers.mapped, NUMBERS, sizeof(NUMBERS));
    TRY(buffer_flush(&ctx, &numbers));
    TRY(buffer_create(&ctx, &copy, sizeof(NUMBERS), VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                      BUFFER_GPU_TO_CPU));
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1,
                                                  VK_SHADER_STAGE_COMPUTE_BIT};
    TRY(descriptors_create_sets(&ctx, &descriptors, {&binding, 1}));
    TRY(descriptors_write(&ctx, {descriptors.sets[0], 0, binding.descriptorType, &numbers}));
    const VkPipelineLayoutCreateInfo one_set = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                                nullptr, 0, 1, &descriptors.layout};
    VK_CREATE(vkCreatePipelineLayout, device, &one_set, nullptr, &layout);
    const VkShaderModuleCreateInfo code = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                           sizeof(SHADER), SHADER};
    VK_CREATE(vkCreateShaderModule, device, &code, nullptr, &shader);
    const VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0,
                  VK_SHADER_STAGE_COMPUTE_BIT, shader, "main"},
        .layout = layout,
    };
    return VK_OK(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
}

static void barrier(VkCommandBuffer commands)
{
    const VkFlags stages = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT | VK_PIPELINE_STAGE_TRANSFER_BIT;
    const VkFlags writes = VK_ACCESS_SHADER_WRITE_BIT | VK_ACCESS_TRANSFER_WRITE_BIT;
    const VkMemoryBarrier all = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, writes,
                                 writes | VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_TRANSFER_READ_BIT |
                                     VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(commands, stages, stages | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &all, 0,
                         nullptr, 0, nullptr);
}

static bool run(const char* how)
{
    TRY(context_create(&ctx, {.headless = true, .validate = true}) && create());
    while (ctx.frame_count < 3) {
        Frame* frame = nullptr;
        VkCommandBuffer commands = VK_NULL_HANDLE;
        TRY(frame_begin(&ctx, &frame, &commands));
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1,
                                descriptors.sets, 0, nullptr);
        vkCmdDispatch(commands, COUNT_OF(NUMBERS), 1, 1);
        barrier(commands);
        const VkBufferCopy all = {.size = sizeof(NUMBERS)};
        vkCmdCopyBuffer(commands, numbers.handle, copy.handle, 1, &all);
        barrier(commands);
        TRY(frame_end(&ctx, frame));
    }
    TRY(device_drain(&ctx, true));
    const Buffer* result = strcmp(how, "copied") == 0 ? &copy : &numbers;
    TRY(strcmp(how, "no-invalidate") == 0 || buffer_invalidate(&ctx, result));
    return memcmp(result->mapped, EXPECTED, sizeof(EXPECTED)) == 0 || log_error("wrong numbers");
}

int main(int argc, char** argv)
{
    const bool ok = device_drain(&ctx, argc > 1 && run(argv[1]));
    if (ctx.device.handle) {
        vkDestroyPipeline(ctx.device.handle, pipeline, nullptr);
        vkDestroyPipelineLayout(ctx.device.handle, layout, nullptr);
        vkDestroyShaderModule(ctx.device.handle, shader, nullptr);
    }
    descriptors_destroy(&ctx, &descriptors);
    buffer_destroy(&ctx, &copy);
    buffer_destroy(&ctx, &numbers);
    return context_destroy(&ctx, ok) ? 0 : 1;
}
