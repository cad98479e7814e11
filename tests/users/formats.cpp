// Prints the table of texture.h: each format's number, and its block's bytes, width and height.

#include "formats.h"

#include <stdio.h>

int main()
{
    for (int format = 0; format < 1000; format++)
        if (const FormatBlock block = block_of(VkFormat(format)); block.size)
            printf("%d %u %u %u\n", format, block.size, block.width, block.height);
}
