// What writes.cpp asks of texture.cpp. A program calls the functions of image.h.
#pragma once

#include "image.h"
#include "write_list.h"

// The two steps of image_write: checking its arguments, and staging some of its rows.
bool texture_check_write(Context* ctx, const Image* image, uint32_t level, VkRect2D area,
                         const void* pixels);
bool texture_add_rows(Context* ctx, const Image* image, uint32_t level, VkRect2D area,
                      const uint8_t* pixels);

// Fills list->transitions for the barrier before the copies, or the one after. Returns how many.
uint32_t texture_list_transitions(const WriteList* list, bool before_copies);
void texture_record_copies(const WriteList* list, VkCommandBuffer commands);
