// usage: own headless|window|no-flush|one-slot|no-barrier
//
// A program of someone else's: its own copies, lines and triangles, with no Scene, Route or Path.
// A headless run prints its last picture as RGBA. The last three choices are mistakes.

#include "buffer.h"
#include "camera.h"
#include "descriptors.h"
#include "device.h"
#include "log.h"
#include "offscreen.h"
#include "pipeline.h"
#include "renderer.h"
#include "target.h"

#include <stdio.h>
#include <string.h>

static const uint32_t VERTEX_SHADER[] = {
#include "own.vert.inc"
};
static const uint32_t FRAGMENT_SHADER[] = {
#include "own.frag.inc"
};

// In pixels: a square of two triangles, and a line across the whole picture.
static const Vertex VERTICES[] = {
    {{0, 8}, {1, 1, 1}}, {{0, 16}, {1, 1, 1}}, {{8, 16}, {1, 1, 1}},    {{8, 16}, {1, 1, 1}},
    {{8, 8}, {1, 1, 1}}, {{0, 8}, {1, 1, 1}},  {{-9, 4.5f}, {0, 1, 1}}, {{40, 4.5f}, {0, 1, 1}}};

static Context ctx;
static const char* choice;
static Buffer source, vertices, shifts[2], filters[2];
static Descriptors descriptors;
static VkPipelineLayout layout;
static VkPipeline triangles, lines;
static Readback picture;

static bool chose(const char* word)
{
    return strcmp(choice, word) == 0;
}

static bool create()
{
    TRY(buffer_create(&ctx, &source, sizeof(VERTICES), VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                      BUFFER_STAGING));
    memcpy(source.mapped, VERTICES, sizeof(VERTICES));
    TRY(buffer_flush(&ctx, &source));
    TRY(buffer_create(&ctx, &vertices, sizeof(VERTICES),
                      VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT,
                      BUFFER_GPU_ONLY));

    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, VK_SHADER_STAGE_VERTEX_BIT},
        {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_FRAGMENT_BIT},
    };
    TRY(descriptors_create_sets(&ctx, &descriptors,
                                {.bindings = bindings, .binding_count = 2, .set_count = 2}));
    for (uint32_t i = 0; i < 4; i++) {
        const uint32_t slot = i / 2, binding = i % 2;
        Buffer* buffer = binding ? &filters[slot] : &shifts[slot];
        const VkFlags usage =
            binding ? VK_BUFFER_USAGE_STORAGE_BUFFER_BIT : VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT;
        const VkFlags copied = chose("no-barrier") ? VK_BUFFER_USAGE_TRANSFER_DST_BIT : 0;
        TRY(buffer_create(&ctx, buffer, 16, usage | copied, BUFFER_CPU_TO_GPU));
        const VkDescriptorBufferInfo all = {buffer->handle, 0, VK_WHOLE_SIZE};
        const VkWriteDescriptorSet update = {
            .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
            .dstSet = descriptors.sets[slot],
            .dstBinding = binding,
            .descriptorCount = 1,
            .descriptorType = bindings[binding].descriptorType,
            .pBufferInfo = &all,
        };
        vkUpdateDescriptorSets(ctx.device.handle, 1, &update, 0, nullptr);
    }

    const VkDescriptorSetLayout sets[] = {ctx.demo->camera.descriptors.layout, descriptors.layout};
    const VkPipelineLayoutCreateInfo both = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr,
                                             0, 2, sets};
    VK_CREATE(vkCreatePipelineLayout, ctx.device.handle, &both, nullptr, &layout);
    PipelineInfo info = {VERTEX_SHADER, sizeof(VERTEX_SHADER), nullptr, FRAGMENT_SHADER,
                         sizeof(FRAGMENT_SHADER)};
    TRY(pipeline_build(&ctx, &triangles, layout, nullptr, info));
    const VkPipelineInputAssemblyStateCreateInfo line_list = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
    };
    info.input_assembly = &line_list;
    return pipeline_build(&ctx, &lines, layout, nullptr, info);
}

static bool draw()
{
    Frame* frame = nullptr;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    TRY(frame_begin(&ctx, &frame, &commands));
    if (!frame)
        return true;
    if (ctx.frame_count == 0) {
        const VkBufferCopy all = {.size = sizeof(VERTICES)};
        vkCmdCopyBuffer(commands, source.handle, vertices.handle, 1, &all);
        const VkMemoryBarrier copied = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr,
                                        VK_ACCESS_TRANSFER_WRITE_BIT,
                                        VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT};
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
                             VK_PIPELINE_STAGE_VERTEX_INPUT_BIT, 0, 1, &copied, 0, nullptr, 0,
                             nullptr);
    }

    // From frame 5 on, the picture is 5 pixels to the right. The camera takes blue away, and from
    // then on the filter takes nothing away.
    const uint32_t slot = chose("one-slot") ? 0 : frame->slot;
    const float shift[4] = {(float)AT_MOST(ctx.frame_count, 5)},
                filter[4] = {1, ctx.frame_count >= 5 ? 1.0f : 0, 1};
    const Camera camera = {{{1, 1, 0}}, {{1 / 16.0f}, {0, 1 / 16.0f}, {}, {-1, -1, 0.5f, 1}}};
    memcpy(shifts[slot].mapped, shift, sizeof(shift));
    memcpy(filters[slot].mapped, filter, sizeof(filter));
    TRY(camera_write(&ctx, &ctx.demo->camera, frame->slot, &camera) &&
        buffer_flush(&ctx, &shifts[slot]));
    TRY(chose("no-flush") || buffer_flush(&ctx, &filters[slot]));
    const VkBufferCopy some = {.size = sizeof(shift)};
    if (chose("no-barrier"))
        vkCmdCopyBuffer(commands, source.handle, shifts[slot].handle, 1, &some);

    target_begin_pass(&ctx, commands, frame->image, {0, 0, 1});
    const VkDeviceSize offset = 0;
    vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &offset);
    camera_bind(&ctx, &ctx.demo->camera, commands, layout, frame->slot);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 1, 1,
                            &descriptors.sets[slot], 0, nullptr);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, triangles);
    vkCmdDraw(commands, 6, 1, 0, 0);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, lines);
    vkCmdDraw(commands, 2, 1, 6, 0);
    vkCmdEndRenderPass(commands);
    return frame_end(&ctx, frame);
}

int main(int argc, char** argv)
{
    choice = argc > 1 ? argv[1] : "";
    const Setup setup = {.headless = !chose("window"), .validate = true, .size = {32, 32}};
    bool ok = renderer_create(&ctx, &setup) && create();
    while (ok && ctx.frame_count < (chose("window") ? 14 : 6)) // a screen may lag by a few frames
        ok = draw();
    if (ok && chose("headless"))
        ok = readback_start(&ctx, &picture) && readback_finish(&ctx, &picture) &&
             fwrite(picture.buffer.mapped, picture.buffer.size, 1, stdout) == 1;

    ok = device_drain(&ctx, ok);
    if (ctx.device.handle) {
        vkDestroyPipeline(ctx.device.handle, lines, nullptr);
        vkDestroyPipeline(ctx.device.handle, triangles, nullptr);
        vkDestroyPipelineLayout(ctx.device.handle, layout, nullptr);
    }
    descriptors_destroy(&ctx, &descriptors);
    readback_destroy(&ctx, &picture);
    Buffer* const buffers[] = {&source,    &vertices,   &shifts[0],
                               &shifts[1], &filters[0], &filters[1]};
    for (Buffer* buffer : buffers)
        buffer_destroy(&ctx, buffer);
    return renderer_destroy(&ctx, ok) ? 0 : 1;
}
