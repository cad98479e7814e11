// A simulated swapchain over a real one, and the rule that a semaphore which a present waits on
// must not be signalled again before that image is next acquired.
//
//   acquires = RESULT...   what the first acquires return, if not an image and success
//   presents = RESULT...   the same for presents
//   no_images = 1          a broken driver, whose swapchains have none
//
// lavapipe would hand out the same image every time. So the layer takes its images early and holds
// them, passes them on in turn, and never shows the program those beyond the simulated count.

#include "layer.h"

#include <set>

struct Swapchain {
    VkSurfaceTransformFlagBitsKHR transform;
    uint32_t image_count;
    std::set<uint32_t> families; // empty unless its images are shared
    uint32_t turn;
    bool out_of_date; // for good
    std::set<uint32_t> held;
    std::map<uint32_t, std::vector<VkSemaphore>> presenting;
    std::vector<VkImage> images;
};

static std::map<VkSwapchainKHR, Swapchain> swapchains;
static std::set<VkSemaphore> acquiring;
static uint32_t drawing_family; // which waited for the last acquire

static VkResult create(VkDevice device, const VkSwapchainCreateInfoKHR* asked,
                       const VkAllocationCallbacks* allocator, VkSwapchainKHR* handle)
{
    add_detail("width", asked->imageExtent.width);
    add_detail("height", asked->imageExtent.height);
    add_detail("images", asked->minImageCount);
    add_detail("format", uint32_t(asked->imageFormat));
    add_detail("colour_space", uint32_t(asked->imageColorSpace));
    add_detail("mode", uint32_t(asked->presentMode));
    add_detail("families", asked->queueFamilyIndexCount);
    if (!setting("compositor").empty())
        return to_result(setting("compositor"));

    const uint32_t count = asked->minImageCount + setting_number("extra_images", 0);
    VkSwapchainCreateInfoKHR info = *asked;
    info.imageFormat = real_surface_format(info.imageFormat);
    info.minImageCount = std::max(count, 3u);
    info.imageSharingMode = VK_SHARING_MODE_EXCLUSIVE;
    info.preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR;
    info.compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
    const VkResult result = vkCreateSwapchainKHR(device, &info, allocator, handle);
    if (result != VK_SUCCESS)
        return result;
    swapchains[*handle] = {asked->preTransform, count};
    if (asked->imageSharingMode == VK_SHARING_MODE_CONCURRENT)
        swapchains[*handle].families.insert(
            asked->pQueueFamilyIndices, asked->pQueueFamilyIndices + asked->queueFamilyIndexCount);
    return result;
}
HOOK(vkCreateSwapchainKHR, create);

static void destroy(VkDevice device, VkSwapchainKHR handle, const VkAllocationCallbacks* allocator)
{
    for (VkImage image : swapchains[handle].images)
        contents_discard(image);
    swapchains.erase(handle);
    vkDestroySwapchainKHR(device, handle, allocator);
}
HOOK(vkDestroySwapchainKHR, destroy);

static VkResult get_images(VkDevice device, VkSwapchainKHR handle, uint32_t* count, VkImage* out)
{
    uint32_t real_count = 0;
    VkResult result = vkGetSwapchainImagesKHR(device, handle, &real_count, nullptr);
    std::vector<VkImage> images(real_count);
    if (result == VK_SUCCESS)
        result = vkGetSwapchainImagesKHR(device, handle, &real_count, images.data());
    images.resize(setting_number("no_images", 0) ? 0 : swapchains.at(handle).image_count);
    swapchains.at(handle).images = images;
    return result == VK_SUCCESS ? offer(images, count, out) : result;
}
HOOK(vkGetSwapchainImagesKHR, get_images);

bool swapchain_has(VkImage image)
{
    for (const auto& [handle, swapchain] : swapchains)
        if (std::count(swapchain.images.begin(), swapchain.images.end(), image))
            return true;
    return false;
}

// The result that the script and the surface's state give to this call.
static VkResult verdict(Swapchain* swapchain, const char* script, size_t call)
{
    settings_read();
    const std::vector<Words> list = setting_list(script);
    const VkResult result =
        !list.empty() && call < list[0].size() ? to_result(list[0][call]) : VK_SUCCESS;
    swapchain->out_of_date |= result == VK_ERROR_OUT_OF_DATE_KHR || setting("extent") == "zero";
    if (swapchain->out_of_date)
        return VK_ERROR_OUT_OF_DATE_KHR;
    return swapchain->transform != surface_transform() ? VK_SUBOPTIMAL_KHR : result;
}

static VkResult hold_image(VkSwapchainKHR handle, std::set<uint32_t>* held)
{
    const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = VK_NULL_HANDLE;
    uint32_t index = 0;
    VkResult result = vkCreateFence(the_device, &info, nullptr, &fence);
    if (result == VK_SUCCESS)
        result = vkAcquireNextImageKHR(the_device, handle, 1'000'000'000, nullptr, fence, &index);
    if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR) {
        held->insert(index);
        result = vkWaitForFences(the_device, 1, &fence, VK_TRUE, UINT64_MAX);
    }
    vkDestroyFence(the_device, fence, nullptr);
    return result;
}

static VkResult acquire(VkDevice, VkSwapchainKHR handle, uint64_t, VkSemaphore semaphore,
                        VkFence fence, uint32_t* index)
{
    static size_t calls;
    Swapchain* swapchain = &swapchains.at(handle);
    const VkResult result = verdict(swapchain, "acquires", calls++);
    if (result != VK_SUCCESS && result != VK_SUBOPTIMAL_KHR)
        return result;

    *index = swapchain->turn++ % swapchain->image_count;
    while (!swapchain->held.erase(*index))
        if (const VkResult failure = hold_image(handle, &swapchain->held))
            return failure;
    swapchain->presenting.erase(*index);
    acquiring.insert(semaphore);
    add_detail("image", *index);
    const VkSubmitInfo signal = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .signalSemaphoreCount = semaphore ? 1u : 0u,
        .pSignalSemaphores = &semaphore,
    };
    const VkResult failure = vkQueueSubmit(the_queue, 1, &signal, fence);
    return failure ? failure : result;
}
HOOK(vkAcquireNextImageKHR, acquire);

static VkResult present(VkQueue queue, const VkPresentInfoKHR* info)
{
    static size_t calls;
    Swapchain* swapchain = &swapchains.at(info->pSwapchains[0]);
    swapchain->presenting[info->pImageIndices[0]].assign(
        info->pWaitSemaphores, info->pWaitSemaphores + info->waitSemaphoreCount);
    contents_present(swapchain->images.at(info->pImageIndices[0]));
    if (!swapchain->families.empty() &&
        !(swapchain->families.count(family_of(queue)) && swapchain->families.count(drawing_family)))
        complain(
            "a swapchain's images are not shared with the families that draw and present them");
    if (!acquiring.empty() || info->waitSemaphoreCount == 0)
        complain("a frame does not wait for its acquire, or a present for its frame");
    const VkResult real = vkQueuePresentKHR(the_queue, info);
    return real < 0 ? real : verdict(swapchain, "presents", calls++);
}
HOOK(vkQueuePresentKHR, present);

void swapchain_check_signal(VkSemaphore semaphore)
{
    for (const auto& [handle, swapchain] : swapchains)
        for (const auto& [image, semaphores] : swapchain.presenting)
            if (std::count(semaphores.begin(), semaphores.end(), semaphore))
                complain("a present semaphore is reused before its image is acquired again");
}

void swapchain_check_wait(VkSemaphore semaphore, VkPipelineStageFlags stages, uint32_t family)
{
    if (acquiring.count(semaphore))
        drawing_family = family;
    const VkFlags before_colour = (2 * VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT - 1) |
                                  VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT |
                                  VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    if (acquiring.erase(semaphore) && !(stages & before_colour))
        complain("the wait for an acquire does not hold back the writing of colour");
}
