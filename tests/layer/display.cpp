// VK_KHR_display, simulated. A display's surface is a real X window of its images' size.
// profiles/plain.txt describes the settings.

#include "layer.h"

// Handles are addresses in this: a display is its row, and a mode is an item of that row.
static char handles[8][16];
static xcb_connection_t* connection;

bool surface_is_a_display()
{
    return connection;
}

static uint32_t row_of(const void* handle)
{
    return uint32_t(((const char*)handle - handles[0]) / 16);
}

static std::string about(const char* word, uint32_t display)
{
    return word + std::to_string(display);
}

static VkFlags transforms()
{
    return to_flags(setting_list("display_transforms")[0], {"0", "90", "180", "270"});
}

static VkResult get_displays(VkPhysicalDevice gpu, uint32_t* count, VkDisplayPropertiesKHR* out)
{
    static const std::vector<Words> DISPLAYS = setting_list("displays"); // keeps the names alive
    std::vector<VkDisplayPropertiesKHR> displays;
    for (size_t i = 0; has_screen(gpu) && i < DISPLAYS.size(); i++)
        displays.push_back({
            .display = (VkDisplayKHR)handles[i],
            .displayName = DISPLAYS[i][0] == "NULL" ? nullptr : DISPLAYS[i][0].c_str(),
            .physicalResolution = to_size(DISPLAYS[i][1]),
            .supportedTransforms = transforms(),
        });
    return offer(displays, count, out);
}
HOOK(vkGetPhysicalDeviceDisplayPropertiesKHR, get_displays);

static std::vector<VkDisplayModePropertiesKHR> modes_of(uint32_t display)
{
    const Words words = setting_list("displays").at(display);
    std::vector<VkDisplayModePropertiesKHR> modes;
    for (size_t i = 2; i < words.size(); i++) {
        const uint32_t hertz = to_number(words[i].substr(words[i].find('@') + 1));
        modes.push_back(
            {(VkDisplayModeKHR)&handles[display][i - 2], {to_size(words[i]), 1000 * hertz}});
    }
    return modes;
}

static VkDisplayModeParametersKHR parameters_of(VkDisplayModeKHR mode)
{
    const uint32_t display = row_of(mode);
    return modes_of(display).at(size_t((char*)mode - handles[display])).parameters;
}

static VkResult get_modes(VkPhysicalDevice, VkDisplayKHR display, uint32_t* count,
                          VkDisplayModePropertiesKHR* out)
{
    return offer(modes_of(row_of(display)), count, out);
}
HOOK(vkGetDisplayModePropertiesKHR, get_modes);

static std::vector<VkDisplayKHR> displays_named(const Words& plane, const char* word)
{
    std::vector<VkDisplayKHR> displays;
    for (uint32_t i = 0; i < std::size(handles); i++)
        if (has(plane, about(word, i)))
            displays.push_back((VkDisplayKHR)handles[i]);
    return displays;
}

// Among several planes this is never the plane's own index, so that one cannot pass for the other.
static uint32_t stack_index(size_t plane)
{
    return uint32_t(plane + 1) % uint32_t(std::max<size_t>(setting_list("planes").size(), 1));
}

static VkResult get_planes(VkPhysicalDevice, uint32_t* count, VkDisplayPlanePropertiesKHR* out)
{
    std::vector<VkDisplayPlanePropertiesKHR> planes;
    for (const Words& plane : setting_list("planes")) {
        const std::vector<VkDisplayKHR> showing = displays_named(plane, "showing-");
        planes.push_back({showing.empty() ? nullptr : showing[0], stack_index(planes.size())});
    }
    return offer(planes, count, out);
}
HOOK(vkGetPhysicalDeviceDisplayPlanePropertiesKHR, get_planes);

static VkResult get_reach(VkPhysicalDevice, uint32_t plane, uint32_t* count, VkDisplayKHR* out)
{
    return offer(displays_named(setting_list("planes").at(plane), "reaches-"), count, out);
}
HOOK(vkGetDisplayPlaneSupportedDisplaysKHR, get_reach);

static VkFlags alphas_of(const Words& plane)
{
    return to_flags(plane, {"opaque", "global", "per-pixel", "premultiplied"});
}

static VkResult get_abilities(VkPhysicalDevice, VkDisplayModeKHR mode, uint32_t index,
                              VkDisplayPlaneCapabilitiesKHR* can)
{
    const Words plane = setting_list("planes").at(index);
    const VkExtent2D most =
        has(plane, "cursor") ? VkExtent2D{64, 64} : parameters_of(mode).visibleRegion;
    *can = {.supportedAlpha = alphas_of(plane), .maxSrcExtent = most, .maxDstExtent = most};
    return VK_SUCCESS;
}
HOOK(vkGetDisplayPlaneCapabilitiesKHR, get_abilities);

static void check_plane(const VkDisplaySurfaceCreateInfoKHR* info)
{
    const Words plane = setting_list("planes").at(info->planeIndex);
    const uint32_t display = row_of(info->displayMode);
    const bool taken =
        !displays_named(plane, "showing-").empty() && !has(plane, about("showing-", display));
    if (!has(plane, about("reaches-", display)) || has(plane, "cursor") || taken)
        complain("the chosen plane cannot serve the chosen display");
    if (!(alphas_of(plane) & info->alphaMode) ||
        info->planeStackIndex != stack_index(info->planeIndex))
        complain("the chosen plane lacks that alpha mode or that place in the stack");
    if (info->alphaMode == VK_DISPLAY_PLANE_ALPHA_GLOBAL_BIT_KHR && info->globalAlpha != 1)
        complain("the plane is not opaque");
}

static void check_picture(const VkDisplaySurfaceCreateInfoKHR* info, VkExtent2D screen)
{
    if (!(info->transform & transforms()) || (info->transform & (info->transform - 1)))
        complain("the display lacks that transform");
    if (info->transform &
        (VK_SURFACE_TRANSFORM_ROTATE_90_BIT_KHR | VK_SURFACE_TRANSFORM_ROTATE_270_BIT_KHR))
        std::swap(screen.width, screen.height);
    if (info->imageExtent.width != screen.width || info->imageExtent.height != screen.height)
        complain("the images do not fit the mode");
}

static VkResult create_surface(VkInstance instance, const VkDisplaySurfaceCreateInfoKHR* asked,
                               const VkAllocationCallbacks* allocator, VkSurfaceKHR* surface)
{
    check_plane(asked);
    const VkDisplayModeParametersKHR mode = parameters_of(asked->displayMode);
    check_picture(asked, mode.visibleRegion);
    add_detail("transform", asked->transform);
    add_detail("display", row_of(asked->displayMode));
    add_detail("hertz", mode.refreshRate / 1000);
    add_detail("plane", asked->planeIndex);

    connection = xcb_connect(nullptr, nullptr);
    if (xcb_connection_has_error(connection))
        return VK_ERROR_INITIALIZATION_FAILED;
    const VkXcbSurfaceCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR,
        .connection = connection,
        .window = xcb_generate_id(connection),
    };
    xcb_create_window(connection, XCB_COPY_FROM_PARENT, info.window,
                      xcb_setup_roots_iterator(xcb_get_setup(connection)).data->root, 0, 0,
                      uint16_t(asked->imageExtent.width), uint16_t(asked->imageExtent.height), 0,
                      XCB_WINDOW_CLASS_INPUT_OUTPUT, XCB_COPY_FROM_PARENT, 0, nullptr);
    xcb_map_window(connection, info.window);
    return vkCreateXcbSurfaceKHR(instance, &info, allocator, surface);
}
HOOK(vkCreateDisplayPlaneSurfaceKHR, create_surface);

static void destroy_surface(VkInstance instance, VkSurfaceKHR surface,
                            const VkAllocationCallbacks* allocator)
{
    vkDestroySurfaceKHR(instance, surface, allocator);
    if (connection)
        xcb_disconnect(connection);
    connection = nullptr;
}
HOOK(vkDestroySurfaceKHR, destroy_surface);
