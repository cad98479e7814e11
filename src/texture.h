// Internal: the formats that image_write takes.
#pragma once

#include "context.h"

// In bytes, or 0 for any other format.
inline uint32_t texel_size_of(VkFormat format)
{
    static const struct {
        VkFormat first, last;
        uint32_t size;
    } PLAIN[] = {
        {VK_FORMAT_R8_UNORM, VK_FORMAT_R8_SRGB, 1},
        {VK_FORMAT_R8G8_UNORM, VK_FORMAT_R8G8_SRGB, 2},
        {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_A8B8G8R8_SRGB_PACK32, 4}, // BGRA lies between them
        {VK_FORMAT_R16_SFLOAT, VK_FORMAT_R16_SFLOAT, 2},
        {VK_FORMAT_R16G16_SFLOAT, VK_FORMAT_R16G16_SFLOAT, 4},
        {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R16G16B16A16_SFLOAT, 8},
        {VK_FORMAT_R32_SFLOAT, VK_FORMAT_R32_SFLOAT, 4},
        {VK_FORMAT_R32G32_SFLOAT, VK_FORMAT_R32G32_SFLOAT, 8},
        {VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT, 16},
    };
    for (const auto& plain : PLAIN)
        if (format >= plain.first && format <= plain.last)
            return plain.size;
    return 0;
}
