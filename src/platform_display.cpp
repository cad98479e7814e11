// The platform for boards with no window system: straight to a screen, through VK_KHR_display.
//
// Take nothing for granted here. There may be no display, plane 0 may not reach the chosen one,
// and a plane may lack opaque alpha.

#include "log.h"
#include "platform.h"
#include "text.h"

#include <stdio.h>
#include <time.h>
#ifdef _WIN32
#include <windows.h>
#endif

const bool PLATFORM_HAS_DISPLAYS = true;

static VkExtent2D surface_size;

struct Displays {
    VkDisplayPropertiesKHR items[MAX_DISPLAYS];
    uint32_t count;
};

struct Modes {
    VkDisplayModePropertiesKHR items[MAX_DISPLAY_MODES];
    uint32_t count;
};

static bool get_displays(VkPhysicalDevice gpu, Displays* displays)
{
    VK_TRY(vkGetPhysicalDeviceDisplayPropertiesKHR(gpu, &displays->count, nullptr));
    displays->count = AT_MOST(displays->count, MAX_DISPLAYS);
    VK_TRY(vkGetPhysicalDeviceDisplayPropertiesKHR(gpu, &displays->count, displays->items));
    return true;
}

static bool get_modes(VkPhysicalDevice gpu, VkDisplayKHR display, Modes* modes)
{
    VK_TRY(vkGetDisplayModePropertiesKHR(gpu, display, &modes->count, nullptr));
    modes->count = AT_MOST(modes->count, MAX_DISPLAY_MODES);
    VK_TRY(vkGetDisplayModePropertiesKHR(gpu, display, &modes->count, modes->items));
    return true;
}

// The index of the fastest mode of this size, or `otherwise`.
static uint32_t find_mode(const Modes* modes, VkExtent2D size, uint32_t otherwise)
{
    uint32_t found = otherwise, rate = 0;
    for (uint32_t i = 0; i < modes->count; i++) {
        const VkDisplayModeParametersKHR mode = modes->items[i].parameters;
        if (mode.visibleRegion.width == size.width && mode.visibleRegion.height == size.height &&
            mode.refreshRate > rate) {
            found = i;
            rate = mode.refreshRate;
        }
    }
    return found;
}

static bool choose_mode(Context* ctx, const DisplayChoice* choice, VkDisplayPropertiesKHR* display,
                        VkDisplayModePropertiesKHR* mode)
{
    Displays displays;
    TRY(get_displays(ctx->gpu.handle, &displays));
    if (choice->display >= displays.count)
        return log_trouble(TROUBLE_DISPLAY, "there is no display %u", choice->display);
    *display = displays.items[choice->display];

    Modes modes;
    TRY(get_modes(ctx->gpu.handle, display->display, &modes));
    if (modes.count == 0 || !display->supportedTransforms)
        return log_trouble(TROUBLE_DISPLAY, "display %u offers no %s", choice->display,
                           modes.count ? "transform" : "mode");
    uint32_t index = find_mode(&modes, display->physicalResolution, 0);
    if (choice->by_mode_index)
        index = choice->mode_index;
    else if (choice->mode_size.width)
        index = find_mode(&modes, choice->mode_size, modes.count);
    if (index >= modes.count)
        return log_trouble(TROUBLE_DISPLAY, "display %u has no such mode", choice->display);
    *mode = modes.items[index];
    return true;
}

static bool plane_reaches(Context* ctx, uint32_t plane, VkDisplayKHR display, bool* reaches)
{
    VkDisplayKHR displays[MAX_DISPLAYS];
    uint32_t count = 0;
    VK_TRY(vkGetDisplayPlaneSupportedDisplaysKHR(ctx->gpu.handle, plane, &count, nullptr));
    count = AT_MOST(count, MAX_DISPLAYS);
    VK_TRY(vkGetDisplayPlaneSupportedDisplaysKHR(ctx->gpu.handle, plane, &count, displays));
    *reaches = false;
    for (uint32_t i = 0; i < count; i++)
        *reaches = *reaches || displays[i] == display;
    return true;
}

static VkFlags lowest_bit(VkFlags flags)
{
    return flags & ~(flags - 1);
}

// Fills in a plane that is free for this display and can cover it, and an alpha mode that it has.
static bool choose_plane(Context* ctx, VkDisplayKHR display, VkExtent2D screen,
                         VkDisplaySurfaceCreateInfoKHR* info)
{
    const VkPhysicalDevice gpu = ctx->gpu.handle;
    VkDisplayPlanePropertiesKHR planes[MAX_DISPLAY_PLANES];
    uint32_t count = 0;
    VK_TRY(vkGetPhysicalDeviceDisplayPlanePropertiesKHR(gpu, &count, nullptr));
    count = AT_MOST(count, MAX_DISPLAY_PLANES);
    VK_TRY(vkGetPhysicalDeviceDisplayPlanePropertiesKHR(gpu, &count, planes));

    for (uint32_t i = 0; i < count; i++) {
        bool reaches = false;
        TRY(plane_reaches(ctx, i, display, &reaches));
        if (!reaches || (planes[i].currentDisplay && planes[i].currentDisplay != display))
            continue;
        VkDisplayPlaneCapabilitiesKHR plane;
        VK_TRY(vkGetDisplayPlaneCapabilitiesKHR(gpu, info->displayMode, i, &plane));
        if (plane.maxDstExtent.width < screen.width || plane.maxDstExtent.height < screen.height ||
            !plane.supportedAlpha)
            continue; // a cursor plane, say
        info->planeIndex = i;
        info->planeStackIndex = planes[i].currentStackIndex;
        // The lowest bit is OPAQUE if offered. With every alpha at 1 the others look the same.
        info->alphaMode = (VkDisplayPlaneAlphaFlagBitsKHR)lowest_bit(plane.supportedAlpha);
        return true;
    }
    return log_trouble(TROUBLE_DISPLAY, "no free plane can cover this display");
}

bool platform_open(Context*, const char* const** extensions, uint32_t* extension_count)
{
    static const char* const NAMES[] = {VK_KHR_SURFACE_EXTENSION_NAME,
                                        VK_KHR_DISPLAY_EXTENSION_NAME};
    *extensions = NAMES;
    *extension_count = COUNT_OF(NAMES);
    return true;
}

bool platform_can_present(Context*, const Gpu* gpu, bool* can)
{
    Displays displays;
    TRY(get_displays(gpu->handle, &displays));
    *can = displays.count > 0;
    return true;
}

bool platform_list_displays(Context*, const Gpu* gpu)
{
    Displays displays;
    TRY(get_displays(gpu->handle, &displays));
    if (displays.count == 0)
        puts("  no display; connect one, or stop the compositor that holds it");
    for (uint32_t d = 0; d < displays.count; d++) {
        const VkDisplayPropertiesKHR* display = &displays.items[d];
        char name[256];
        snprintf(name, sizeof(name), "%s", display->displayName ? display->displayName : "unnamed");
        text_make_printable(name);
        printf("  display %u: %s\n", d, name);

        Modes modes;
        TRY(get_modes(gpu->handle, display->display, &modes));
        const uint32_t native = find_mode(&modes, display->physicalResolution, 0);
        for (uint32_t m = 0; m < modes.count; m++) {
            const VkDisplayModeParametersKHR mode = modes.items[m].parameters;
            printf("    %u:%u  %ux%u at %.2f Hz%s\n", d, m, mode.visibleRegion.width,
                   mode.visibleRegion.height, mode.refreshRate / 1000.0,
                   m == native ? " (default)" : "");
        }
    }
    return true;
}

bool platform_create_surface(Context* ctx, VkExtent2D, const DisplayChoice* choice)
{
    VkDisplayPropertiesKHR display = {};
    VkDisplayModePropertiesKHR mode = {};
    TRY(choose_mode(ctx, choice, &display, &mode));

    // The lowest bit is the identity, unless this display can only scan out turned or mirrored.
    const VkFlags transform = lowest_bit(display.supportedTransforms);
    const VkFlags sideways = VK_SURFACE_TRANSFORM_ROTATE_90_BIT_KHR |
                             VK_SURFACE_TRANSFORM_ROTATE_270_BIT_KHR |
                             VK_SURFACE_TRANSFORM_HORIZONTAL_MIRROR_ROTATE_90_BIT_KHR |
                             VK_SURFACE_TRANSFORM_HORIZONTAL_MIRROR_ROTATE_270_BIT_KHR;
    const VkExtent2D screen = mode.parameters.visibleRegion;
    surface_size = transform & sideways ? VkExtent2D{screen.height, screen.width} : screen;

    VkDisplaySurfaceCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_DISPLAY_SURFACE_CREATE_INFO_KHR,
        .displayMode = mode.displayMode,
        .transform = (VkSurfaceTransformFlagBitsKHR)transform,
        .globalAlpha = 1,
        .imageExtent = surface_size,
    };
    TRY(choose_plane(ctx, display.display, screen, &info));
    VK_CREATE(vkCreateDisplayPlaneSurfaceKHR, ctx->instance.handle, &info, nullptr, &ctx->surface);
    return true;
}

VkExtent2D platform_size(Context*)
{
    return surface_size;
}

// A display has no keyboard of its own.
Key platform_next_key(Context*, [[maybe_unused]] bool wait)
{
#if defined(_WIN32)
    Sleep(wait ? (DWORD)(WAIT_SECONDS * 1000) : 0);
#elif !defined(VKDATA_NO_OS) // standard C cannot sleep
    const timespec nap = {.tv_nsec = (long)(WAIT_SECONDS * 1e9)};
    if (wait)
        nanosleep(&nap, nullptr); // a signal may cut it short, as it should
#endif
    return KEY_NONE;
}

void platform_set_title(Context*, const char*)
{
}

void platform_close(Context*)
{
}
