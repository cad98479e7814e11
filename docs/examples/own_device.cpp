// vkdata's memory, buffers and staging in a program of your own: it uploads numbers to the GPU and
// reads them back. docs/taking-the-code.md lists the files to copy, and the command that builds it.

#include "buffer.h"
#include "commands.h"
#include "device_memory.h"
#include "log.h"
#include "staging.h"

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

// The copied code reads only what this puts in the Context.
static bool create_device(Context* ctx, VkInstance instance)
{
    VkPhysicalDevice gpu = VK_NULL_HANDLE;
    uint32_t count = 1;
    VK_TRY(vkEnumeratePhysicalDevices(instance, &count, &gpu));
    if (count == 0)
        return log_error("there is no GPU");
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
    return memory_invalidate(ctx, &on_cpu->allocation, 0, on_cpu->size);
}

// Everything starts as zeros, and every destroy function accepts zeros.
static bool round_trip(Context* ctx)
{
    Buffer on_gpu = {}, on_cpu = {};
    Commands commands = {};
    bool ok =
        staging_create(ctx) && upload(ctx, &on_gpu) && read_back(ctx, &on_gpu, &on_cpu, &commands);
    if (ok && memcmp(on_cpu.mapped, numbers, sizeof(numbers)) != 0)
        ok = log_error("the numbers came back changed");

    ok = VK_OK(vkDeviceWaitIdle(ctx->device.handle)) && ok;
    commands_destroy(ctx, &commands);
    buffer_destroy(ctx, &on_cpu);
    buffer_destroy(ctx, &on_gpu);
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
