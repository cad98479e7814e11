// Each function names `flag` in its message if the text will not do.
#pragma once

#include "platform.h"

// A whole number, which may have its thousands marked: 1000, 1,000 or 1_000.
bool parse_count(const char* flag, const char* text, uint32_t lowest, uint32_t highest,
                 uint32_t* count);

// 800x600, 800X600 or the same with a multiplication sign.
bool parse_size(const char* flag, const char* text, VkExtent2D* size);

// 0, 90, 180 or 270 degrees.
bool parse_turns(const char* flag, const char* text, uint32_t* quarter_turns);

bool parse_seconds(const char* flag, const char* text, double* seconds);

// D, D:INDEX or D:WxH.
bool parse_display(const char* flag, const char* text, DisplayChoice* choice);

// One of `count` names, in any letter case.
bool parse_name(const char* flag, const char* text, const char* (*name_of)(uint32_t index),
                uint32_t count, uint32_t* index);
