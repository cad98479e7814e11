// usage: retire NAME    Retires objects that depend on each other. Validation, the simulator and
// AddressSanitizer see whether they go in the right order.

#include "../unit/check.h"
#include "buffer.h"
#include "device.h"
#include "frame.h"
#include "log.h"

#include <bit>
#include <cstring>
#include <string>
#include <utility>

static Context ctx;
static VkDescriptorSetLayout layout;
static VkDescriptorPool pool;
static std::string destroyed; // a letter for each object

template <class Work> static bool frame(Work work)
{
    Frame* begun = nullptr;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    return frame_begin(&ctx, &begun, &commands) && work() && frame_end(&ctx, begun);
}

static bool frames(uint32_t count)
{
    return count == 0 || (frame([] { return true; }) && frames(count - 1));
}

template <class Work> static bool while_the_gpu_is_busy(Work work)
{
    const PFN_vkGetFenceStatus real =
        std::exchange(vkGetFenceStatus, [](auto, auto) { return VK_NOT_READY; });
    const bool ok = work();
    vkGetFenceStatus = real;
    return ok;
}

struct PooledSet {
    VkDescriptorPool pool;
    VkDescriptorSet set;
};

static void free_set(Context*, PooledSet* set)
{
    CHECK(vkFreeDescriptorSets(ctx.device.handle, set->pool, 1, &set->set), ==, VK_SUCCESS);
    destroyed += 's';
}

static bool retire_a_set()
{
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1,
                                                  VK_SHADER_STAGE_VERTEX_BIT};
    const VkDescriptorSetLayoutCreateInfo layout_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 1, &binding};
    VK_CREATE(vkCreateDescriptorSetLayout, ctx.device.handle, &layout_info, nullptr, &layout);
    const VkDescriptorPoolSize size = {binding.descriptorType, 1};
    const VkDescriptorPoolCreateInfo pool_info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .flags = VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT,
        .maxSets = 1,
        .poolSizeCount = 1,
        .pPoolSizes = &size,
    };
    VK_CREATE(vkCreateDescriptorPool, ctx.device.handle, &pool_info, nullptr, &pool);
    const VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                              nullptr, pool, 1, &layout};
    PooledSet set = {pool};
    VK_TRY(vkAllocateDescriptorSets(ctx.device.handle, &info, &set.set));
    return RETIRE(&ctx, free_set, &set);
}

static bool a_set_and_then_its_pool()
{
    return frame(
               [] { return retire_a_set() && VK_RETIRE(&ctx, vkDestroyDescriptorPool, &pool); }) &&
           frames(2) && destroyed == "s";
}

static bool a_set_in_the_last_frame()
{
    return frame(retire_a_set) && device_drain(&ctx, true) && destroyed == "s";
}

static bool another_allocators_buffer_and_then_its_memory()
{
    Buffer buffer = {.size = 1 << 20, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, buffer.size,
                                     buffer.usage};
    VK_CREATE(vkCreateBuffer, ctx.device.handle, &info, nullptr, &buffer.handle);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(ctx.device.handle, buffer.handle, &needs);
    const VkMemoryAllocateInfo wanted = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr,
                                         needs.size,
                                         uint32_t(std::countr_zero(needs.memoryTypeBits))};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VK_CREATE(vkAllocateMemory, ctx.device.handle, &wanted, nullptr, &memory);
    VK_TRY(vkBindBufferMemory(ctx.device.handle, buffer.handle, memory, 0));

    TRY(frames(1) && buffer_write(&ctx, &buffer, 5000, "abc", 4));
    TRY(while_the_gpu_is_busy([&] { return buffer_retire(&ctx, &buffer); }));
    VK_TRY(vkQueueWaitIdle(ctx.device.graphics.handle));
    return VK_RETIRE(&ctx, vkFreeMemory, &memory) && frames(3);
}

static bool retire_letter(char letter);

// A capital letter retires its small letter while it is being destroyed.
static void destroy_letter(Context*, const char* letter)
{
    CHECK(*letter > 'Z' || retire_letter(char(*letter + 'a' - 'A')), ==, true);
    destroyed += *letter;
}

static bool retire_letter(char letter)
{
    return RETIRE(&ctx, destroy_letter, &letter);
}

static bool a_destroy_function_that_retires()
{
    TRY(retire_letter('A') && destroyed == "Aa");
    TRY(frame([] { return retire_letter('B') && retire_letter('c'); }) && device_drain(&ctx, true));
    return destroyed == "AaBcb";
}

static bool a_drain_inside_a_frame()
{
    TRY(frame([] { return retire_letter('a'); }));
    TRY(while_the_gpu_is_busy([] { return retire_letter('b'); }));
    TRY(frame([] { return retire_letter('c') && device_drain(&ctx, true) && destroyed == "ab"; }));
    // This frame is never submitted, so context_destroy must take what it retires.
    TRY(!frame([] { return !retire_letter('D'); }));
    return context_destroy(&ctx, true) && destroyed == "abcDd";
}

// As own_device.cpp does: the slots are ended in their own order, which is not that of the frames.
static bool frames_of_ones_own()
{
    for (const char letter : {'a', 'b', 'c'}) {
        Frame* own = &ctx.frames[ctx.frame_count % ctx.frames_in_flight];
        own->begun = true;
        buffer_destroy_retired(&ctx, own);
        TRY(retire_letter(letter));
        own->begun = false;
        ctx.frame_count++;
    }
    TRY(destroyed == "a");
    for (Frame& own : ctx.frames)
        buffer_destroy_retired(&ctx, &own);
    return destroyed == "abc";
}

int main(int argc, char** argv)
{
    const std::pair<const char*, bool (*)()> cases[] = {
        {"pool", a_set_and_then_its_pool},
        {"memory", another_allocators_buffer_and_then_its_memory},
        {"end", a_set_in_the_last_frame},
        {"nested", a_destroy_function_that_retires},
        {"drain", a_drain_inside_a_frame},
        {"own", frames_of_ones_own}};
    bool ok = false;
    for (const auto& [name, test] : cases)
        if (argc == 2 && strcmp(argv[1], name) == 0)
            ok = context_create(&ctx, {.headless = true, .validate = true, .size = {8, 8}}) &&
                 (test() || log_error("destroyed so far: \"%s\"", destroyed.c_str()));
    ok = device_drain(&ctx, ok);
    if (ctx.device.handle) {
        vkDestroyDescriptorPool(ctx.device.handle, pool, nullptr);
        vkDestroyDescriptorSetLayout(ctx.device.handle, layout, nullptr);
    }
    return context_destroy(&ctx, ok && failures == 0) ? 0 : 1;
}
