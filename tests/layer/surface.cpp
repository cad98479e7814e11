// What a simulated surface says about itself. profiles/plain.txt describes the settings.

#include "layer.h"

static bool presents(VkPhysicalDevice gpu, uint32_t family)
{
    return has_screen(gpu) && has(setting_list("families").at(family), "present");
}

static VkResult get_support(VkPhysicalDevice gpu, uint32_t family, VkSurfaceKHR, VkBool32* can)
{
    *can = presents(gpu, family);
    return VK_SUCCESS;
}
HOOK(vkGetPhysicalDeviceSurfaceSupportKHR, get_support);

static VkBool32 get_xcb_support(VkPhysicalDevice gpu, uint32_t family, xcb_connection_t*,
                                xcb_visualid_t)
{
    return presents(gpu, family);
}
static const bool xcb_support_added =
    add_hook("vkGetPhysicalDeviceXcbPresentationSupportKHR", (PFN_vkVoidFunction)get_xcb_support);

VkSurfaceTransformFlagBitsKHR surface_transform()
{
    return VkSurfaceTransformFlagBitsKHR(1 << setting_number("rotation", 0) / 90);
}

static VkResult get_capabilities(VkPhysicalDevice gpu, VkSurfaceKHR surface,
                                 VkSurfaceCapabilitiesKHR* can)
{
    settings_read();
    const VkResult result = vkGetPhysicalDeviceSurfaceCapabilitiesKHR(gpu, surface, can);
    can->minImageCount = setting_number("min_images", 0);
    can->maxImageCount = setting_number("max_images", 0);
    can->supportedUsageFlags = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    if (setting_number("copies_from_screen", 1))
        can->supportedUsageFlags |= VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    can->currentTransform = surface_transform();
    can->supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR | can->currentTransform;
    can->supportedCompositeAlpha = to_flags(
        setting_list("alpha")[0], {"opaque", "premultiplied", "postmultiplied", "inherit"});
    // The X window stands for the panel. Android reports a window's size as the user sees it.
    if (!surface_is_a_display() && setting_number("rotation", 0) % 180) {
        std::swap(can->currentExtent.width, can->currentExtent.height);
        can->minImageExtent = {1, 1};
        can->maxImageExtent = to_size(setting("max_extent"));
    }
    if (setting("extent") == "zero")
        can->currentExtent = can->minImageExtent = can->maxImageExtent = {0, 0};
    if (setting("extent") == "any") {
        can->currentExtent = {UINT32_MAX, UINT32_MAX};
        can->minImageExtent = {1, 1};
        can->maxImageExtent = to_size(setting("max_extent"));
    }
    return result;
}
HOOK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR, get_capabilities);

static VkResult get_formats(VkPhysicalDevice, VkSurfaceKHR, uint32_t* count,
                            VkSurfaceFormatKHR* out)
{
    std::vector<VkSurfaceFormatKHR> formats;
    for (const Words& format : setting_list("surface_formats"))
        formats.push_back({has(format, "srgb")    ? VK_FORMAT_B8G8R8A8_SRGB
                           : has(format, "rgb10") ? RGB10
                                                  : VK_FORMAT_B8G8R8A8_UNORM,
                           has(format, "p3") ? VK_COLOR_SPACE_DISPLAY_P3_NONLINEAR_EXT
                                             : VK_COLOR_SPACE_SRGB_NONLINEAR_KHR});
    return offer(formats, count, out);
}
HOOK(vkGetPhysicalDeviceSurfaceFormatsKHR, get_formats);

static VkResult get_modes(VkPhysicalDevice, VkSurfaceKHR, uint32_t* count, VkPresentModeKHR* out)
{
    const VkFlags offered =
        to_flags(setting_list("present_modes")[0], {"immediate", "mailbox", "fifo"});
    std::vector<VkPresentModeKHR> modes;
    for (uint32_t mode = 0; offered >> mode; mode++)
        if (offered >> mode & 1)
            modes.push_back(VkPresentModeKHR(mode));
    return offer(modes, count, out);
}
HOOK(vkGetPhysicalDeviceSurfacePresentModesKHR, get_modes);
