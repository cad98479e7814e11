#pragma once

#include <stdint.h>
#include <stdio.h>

// Writes tightly packed RGBA pixels as an RGB PNG. The caller checks ferror(file).
void png_write(FILE* file, const uint8_t* rgba, uint32_t width, uint32_t height);
