// A queue for each simulated family, all backed by the real one, and what is known to have run.

#include "layer.h"

#include <set>

struct Queue {
    void* dispatch_table; // the loader and the layers find their way by this
};

static Queue queues[8];
static std::vector<Submit> submits(1);
static std::map<VkSemaphore, uint64_t> signalled_by;
static std::map<VkFence, uint64_t> fenced;
static std::set<uint64_t> unfinished;
static std::vector<std::function<void()>> actions;

static void get_queue(VkDevice device, uint32_t family, uint32_t, VkQueue* queue)
{
    queues[family].dispatch_table = *(void**)device;
    *queue = (VkQueue)&queues[family];
}
HOOK(vkGetDeviceQueue, get_queue);

uint32_t family_of(VkQueue queue)
{
    return uint32_t((Queue*)queue - queues);
}

static VkResult create_pool(VkDevice device, const VkCommandPoolCreateInfo* asked,
                            const VkAllocationCallbacks* allocator, VkCommandPool* pool)
{
    VkCommandPoolCreateInfo info = *asked;
    info.queueFamilyIndex = 0;
    return vkCreateCommandPool(device, &info, allocator, pool);
}
HOOK(vkCreateCommandPool, create_pool);

// The trace counts the command buffers that are alive, because a pool hides a leak until the end.
static std::map<VkCommandBuffer, VkCommandPool> pool_of;

static VkResult allocate_commands(VkDevice device, const VkCommandBufferAllocateInfo* info,
                                  VkCommandBuffer* buffers)
{
    const VkResult result = vkAllocateCommandBuffers(device, info, buffers);
    for (uint32_t i = 0; result == VK_SUCCESS && i < info->commandBufferCount; i++)
        pool_of[buffers[i]] = info->commandPool;
    add_detail("alive", pool_of.size());
    return result;
}
HOOK(vkAllocateCommandBuffers, allocate_commands);

static void free_commands(VkDevice device, VkCommandPool pool, uint32_t count,
                          const VkCommandBuffer* buffers)
{
    for (uint32_t i = 0; i < count; i++) {
        heap_release(buffers[i]);
        pool_of.erase(buffers[i]);
    }
    vkFreeCommandBuffers(device, pool, count, buffers);
}
HOOK(vkFreeCommandBuffers, free_commands);

static void release_heaps(VkCommandPool pool)
{
    for (const auto& [commands, owner] : pool_of)
        if (owner == pool)
            heap_release(commands);
}

static VkResult reset_pool(VkDevice device, VkCommandPool pool, VkCommandPoolResetFlags flags)
{
    release_heaps(pool);
    return vkResetCommandPool(device, pool, flags);
}
HOOK(vkResetCommandPool, reset_pool);

static VkResult reset_commands(VkCommandBuffer commands, VkCommandBufferResetFlags flags)
{
    heap_release(commands);
    return vkResetCommandBuffer(commands, flags);
}
HOOK(vkResetCommandBuffer, reset_commands);

static void destroy_pool(VkDevice device, VkCommandPool pool,
                         const VkAllocationCallbacks* allocator)
{
    release_heaps(pool);
    std::erase_if(pool_of, [&](const auto& each) { return each.second == pool; });
    vkDestroyCommandPool(device, pool, allocator);
}
HOOK(vkDestroyCommandPool, destroy_pool);

bool is_finished(uint64_t submit)
{
    return !unfinished.count(submit);
}

bool all_finished()
{
    return unfinished.empty();
}

// A fence or a semaphore covers all that went before it on its own queue, and no more.
static bool covers(uint64_t signal, uint64_t earlier)
{
    return earlier <= signal && submits[earlier].family == submits[signal].family;
}

// A submit cannot finish before the semaphores that it waits for, so it finishes their work too.
static void finish_up_to(uint64_t signal)
{
    for (const uint64_t n : std::set(unfinished))
        if (covers(signal, n) && unfinished.erase(n))
            for (const auto& [earlier, stages] : submits[n].waits_for)
                finish_up_to(earlier);
}

bool is_ordered_after(const Submit& later, uint64_t earlier, VkPipelineStageFlags stages)
{
    for (const auto& [signal, held_back] : later.waits_for)
        if (covers(signal, earlier) && (held_back & stages))
            return true;
    return is_finished(earlier);
}

void after_this_submit(const std::function<void()>& action)
{
    actions.push_back(action);
}

static VkResult submit_work(VkQueue queue, uint32_t count, const VkSubmitInfo* infos, VkFence fence)
{
    in_flight_check();
    add_detail("family", family_of(queue));
    add_detail("in_flight", unfinished.size());
    for (const VkSubmitInfo* info = infos; info < infos + count; info++) {
        Submit submit = {submits.size(), family_of(queue)};
        for (uint32_t i = 0; i < info->waitSemaphoreCount; i++) {
            swapchain_check_wait(info->pWaitSemaphores[i], info->pWaitDstStageMask[i],
                                 submit.family);
            submit.waits_for.emplace_back(signalled_by[info->pWaitSemaphores[i]],
                                          info->pWaitDstStageMask[i]);
        }
        for (uint32_t i = 0; i < info->signalSemaphoreCount; i++) {
            swapchain_check_signal(info->pSignalSemaphores[i]);
            signalled_by[info->pSignalSemaphores[i]] = submit.number;
        }
        submits.push_back(submit);
        unfinished.insert(fenced[fence] = submit.number);
        for (uint32_t i = 0; i < info->commandBufferCount; i++)
            replay(info->pCommandBuffers[i], submit);
    }
    VkResult result = vkQueueSubmit(the_queue, count, infos, fence);
    if (result == VK_SUCCESS && !actions.empty())
        result = vkQueueWaitIdle(the_queue);
    for (const auto& action : actions)
        action();
    actions.clear();
    return result;
}
HOOK(vkQueueSubmit, submit_work);

static VkResult wait_for_fences(VkDevice device, uint32_t count, const VkFence* fences,
                                VkBool32 all, uint64_t timeout)
{
    in_flight_check();
    for (uint32_t i = 0; i < count; i++)
        finish_up_to(fenced[fences[i]]);
    clock_wait_for_fence();
    return vkWaitForFences(device, count, fences, all, timeout);
}
HOOK(vkWaitForFences, wait_for_fences);

static VkResult get_fence_status(VkDevice device, VkFence fence)
{
    in_flight_check();
    const VkResult result = vkGetFenceStatus(device, fence);
    if (result == VK_SUCCESS)
        finish_up_to(fenced[fence]);
    return result;
}
HOOK(vkGetFenceStatus, get_fence_status);

static VkResult create_fence(VkDevice device, const VkFenceCreateInfo* info,
                             const VkAllocationCallbacks* allocator, VkFence* fence)
{
    const VkResult result = vkCreateFence(device, info, allocator, fence);
    fenced.erase(*fence); // a new fence may have an old one's handle
    return result;
}
HOOK(vkCreateFence, create_fence);

static VkResult wait_for_queue(VkQueue queue)
{
    in_flight_check();
    for (const uint64_t n : std::set(unfinished))
        if (submits[n].family == family_of(queue))
            finish_up_to(n);
    return vkQueueWaitIdle(the_queue);
}
HOOK(vkQueueWaitIdle, wait_for_queue);

static VkResult wait_for_device(VkDevice device)
{
    in_flight_check();
    unfinished.clear();
    return vkDeviceWaitIdle(device);
}
HOOK(vkDeviceWaitIdle, wait_for_device);
