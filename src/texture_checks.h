// Internal: for texture.cpp. Each of these logs what is wrong, if anything is, and returns false.
#pragma once

#include "formats.h"
#include "image.h"

// `info` must have its defaults filled in.
bool texture_check_info(Context* ctx, const ImageInfo& info);

bool texture_check_target(Context* ctx, const Image* image, uint32_t level, uint32_t layer);
bool texture_check_area(VkRect2D area, VkExtent2D level, FormatBlock block);
bool texture_check_pixels(const ImageWrite& write, uint32_t row_size);
