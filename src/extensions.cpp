// The extensions that an instance or a GPU offers, and those chosen from them.

#include "device.h"
#include "log.h"

#include <stdlib.h>
#include <string.h>

static bool enumerate(Extensions* e, VkPhysicalDevice gpu)
{
    if (gpu)
        return VK_OK(
            vkEnumerateDeviceExtensionProperties(gpu, nullptr, &e->offered_count, e->offered));
    return VK_OK(vkEnumerateInstanceExtensionProperties(nullptr, &e->offered_count, e->offered));
}

bool extensions_query(Context*, Extensions* extensions, VkPhysicalDevice gpu)
{
    *extensions = {};
    TRY(enumerate(extensions, gpu)); // with no array to fill, this counts
    extensions->offered = NEW_ARRAY(VkExtensionProperties, extensions->offered_count);
    TRY(extensions->offered);
    extensions->enabled = NEW_ARRAY(const char*, extensions->offered_count + LAYER_EXTENSIONS);
    return extensions->enabled && enumerate(extensions, gpu);
}

void extensions_free(Extensions* extensions)
{
    free(extensions->offered);
    free(extensions->enabled);
    *extensions = {};
}

bool extensions_enable(Extensions* extensions, const char* name)
{
    for (uint32_t i = 0; i < extensions->enabled_count; i++)
        if (strcmp(extensions->enabled[i], name) == 0)
            return true;
    for (uint32_t i = 0; i < extensions->offered_count; i++) {
        if (strcmp(extensions->offered[i].extensionName, name) == 0) {
            extensions->enabled[extensions->enabled_count++] = name;
            return true;
        }
    }
    return false;
}

void extensions_enable_from_layer(Extensions* extensions, const char* name)
{
    extensions->enabled[extensions->enabled_count++] = name;
}
