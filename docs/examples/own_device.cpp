// vkdata's buffers, staging and writes in a program that has its own device and frames. It uploads
// numbers, changes some, and reads them back. docs/taking-the-code.md lists the files to copy, and
// the command that builds it.

#include "buffer.h"
#include "commands.h"
#include "log.h"
#include "staging.h"
#include "writes.h"

#define VOLK_IMPLEMENTATION // in one file of the program
#include <volk.h>

#include <stdio.h>
#include <string.h>

// ---- What your program has already. MoltenVK would also need its portability extensions.

static bool create_instance(VkInstance* instance)
{
    VK_TRY(volkInitialize());
    const VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO};
    const VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &application,
    };
    VK_TRY(vkCreateInstance(&info, nullptr, instance));
    volkLoadInstance(*instance);
    return true;
}

// The first family that has `with` and none of `without`, or `otherwise`.
static uint32_t find_family(VkPhysicalDevice gpu, VkQueueFlags with, VkQueueFlags without,
                            uint32_t otherwise)
{
    VkQueueFamilyProperties families[32];
    uint32_t count = COUNT_OF(families);
    vkGetPhysicalDeviceQueueFamilyProperties(gpu, &count, families);
    for (uint32_t i = 0; i < count; i++)
        if ((families[i].queueFlags & (with | without)) == with)
            return i;
    return otherwise;
}

// The copied code reads only what this puts in the Context, and what `draw_frame` keeps up to date.
static bool create_device(Context* ctx, VkInstance instance)
{
    VkPhysicalDevice gpu = VK_NULL_HANDLE;
    uint32_t count = 1;
    VK_TRY(vkEnumeratePhysicalDevices(instance, &count, &gpu));
    if (count == 0)
        return log_error("there is no GPU");
    ctx->frames_in_flight = 2;
    ctx->gpu.handle = gpu;
    vkGetPhysicalDeviceProperties(gpu, &ctx->gpu.properties);
    vkGetPhysicalDeviceMemoryProperties(gpu, &ctx->gpu.memory);

    // With no queue for transfers alone, name the graphics queue twice.
    const VkQueueFlags work = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    const uint32_t graphics = find_family(gpu, VK_QUEUE_GRAPHICS_BIT, 0, UINT32_MAX);
    const uint32_t transfer = find_family(gpu, VK_QUEUE_TRANSFER_BIT, work, graphics);
    if (graphics == UINT32_MAX)
        return log_error("the first GPU cannot draw");

    const float priority = 1;
    const VkDeviceQueueCreateInfo queues[] = {
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, graphics, 1, &priority},
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, transfer, 1, &priority},
    };
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .queueCreateInfoCount = transfer == graphics ? 1u : 2u,
        .pQueueCreateInfos = queues,
    };
    Device* device = &ctx->device;
    VK_CREATE(vkCreateDevice, gpu, &info, nullptr, &device->handle);
    device->graphics.family = graphics;
    device->transfer.family = transfer;
    vkGetDeviceQueue(device->handle, graphics, 0, &device->graphics.handle);
    vkGetDeviceQueue(device->handle, transfer, 0, &device->transfer.handle);
    return true;
}

// ---- What the copied code adds

static uint32_t numbers[700000]; // larger than the staging buffer

static bool upload(Context* ctx, Buffer* on_gpu)
{
    for (uint32_t i = 0; i < COUNT_OF(numbers); i++)
        numbers[i] = i * i;
    const VkFlags usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT;
    TRY(buffer_create(ctx, on_gpu, sizeof(numbers), usage, BUFFER_GPU_ONLY));
    TRY(staging_write(ctx, on_gpu, 0, numbers, sizeof(numbers)));
    // Name whatever reads it next. For a mesh, that would be the vertex input.
    return staging_finish(ctx, on_gpu, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_READ_BIT);
}

// buffer_write and buffer_retire need to know of your frames. Each line that names `frame` is for
// them.
static bool draw_frame(Context* ctx, const Buffer* on_gpu)
{
    const uint32_t slot = (uint32_t)(ctx->frame_count % ctx->frames_in_flight);
    Frame* frame = &ctx->frames[slot];
    Commands* commands = &frame->commands; // with the slot's fence as `done`
    const Queue* queue = &ctx->device.graphics;
    TRY(commands->done || commands_create(ctx, commands, queue, VK_COMMAND_BUFFER_LEVEL_PRIMARY));
    TRY(commands_wait(ctx, commands) && commands_begin(ctx, commands));
    frame->slot = slot;
    frame->begun = frame->recording = true;
    buffer_destroy_retired(ctx, frame);
    TRY(writes_begin_frame(ctx, frame));

    uint32_t* number = &numbers[1000 * ctx->frame_count];
    *number += 7;
    TRY(buffer_write(ctx, on_gpu, (size_t)(number - numbers) * sizeof(*number), number,
                     sizeof(*number)));

    // A buffer of this frame alone. It is safe to retire, though the frame has not run yet.
    Buffer scratch = {};
    TRY(buffer_create(ctx, &scratch, 4, VK_BUFFER_USAGE_TRANSFER_DST_BIT, BUFFER_GPU_ONLY));
    TRY(buffer_write(ctx, &scratch, 0, number, 4) && buffer_retire(ctx, &scratch));

    VkCommandBuffer both[2] = {VK_NULL_HANDLE, commands->buffer};
    TRY(writes_record(ctx, frame, &both[0]) && VK_OK(vkEndCommandBuffer(commands->buffer)));
    const uint32_t count = both[0] ? 2 : 1;
    TRY(commands_submit_ended(ctx, commands, queue,
                              {.commandBufferCount = count, .pCommandBuffers = both + 2 - count}));
    frame->begun = false;
    ctx->frame_count++; // here, at the submit; any earlier, and a retired buffer would go too soon
    return true;
}

static bool read_back(Context* ctx, const Buffer* on_gpu, Buffer* on_cpu, Commands* commands)
{
    TRY(buffer_create(ctx, on_cpu, on_gpu->size, VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                      BUFFER_GPU_TO_CPU));
    TRY(commands_create(ctx, commands, &ctx->device.graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY));
    TRY(commands_begin(ctx, commands));
    const VkBufferCopy all = {.size = on_gpu->size};
    vkCmdCopyBuffer(commands->buffer, on_gpu->handle, on_cpu->handle, 1, &all);

    // The CPU needs all three: this barrier, the wait, and the invalidate.
    const VkMemoryBarrier copied = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_HOST_READ_BIT,
    };
    vkCmdPipelineBarrier(commands->buffer, VK_PIPELINE_STAGE_TRANSFER_BIT,
                         VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &copied, 0, nullptr, 0, nullptr);
    TRY(commands_submit(ctx, commands, &ctx->device.graphics, {}));
    TRY(commands_wait(ctx, commands));
    return buffer_invalidate(ctx, on_cpu);
}

// Everything starts as zeros, and every destroy function accepts zeros.
static bool round_trip(Context* ctx)
{
    Buffer on_gpu = {}, on_cpu = {};
    Commands commands = {};
    bool ok = staging_create(ctx) && writes_create(ctx) && upload(ctx, &on_gpu);
    while (ok && ctx->frame_count < 5)
        ok = draw_frame(ctx, &on_gpu);
    ok = ok && read_back(ctx, &on_gpu, &on_cpu, &commands);
    if (ok && memcmp(on_cpu.mapped, numbers, sizeof(numbers)) != 0)
        ok = log_error("the numbers came back changed");

    ok = VK_OK(vkDeviceWaitIdle(ctx->device.handle)) && ok;
    commands_destroy(ctx, &commands);
    buffer_destroy(ctx, &on_cpu);
    buffer_destroy(ctx, &on_gpu);
    for (Frame& frame : ctx->frames) {
        buffer_destroy_retired(ctx, &frame);
        commands_destroy(ctx, &frame.commands);
    }
    writes_destroy(ctx);
    staging_destroy(ctx);
    return ok;
}

int main()
{
    VkInstance instance = VK_NULL_HANDLE;
    if (!create_instance(&instance))
        return 1;
    Context ctx = {};
    const bool ok = create_device(&ctx, instance) && round_trip(&ctx);
    if (ok)
        printf("%zu bytes went to the GPU and came back\n", sizeof(numbers));
    if (ctx.device.handle)
        vkDestroyDevice(ctx.device.handle, nullptr);
    vkDestroyInstance(instance, nullptr);
    return ok ? 0 : 1;
}
