// A copy among a frame's own commands, to read a buffer back.
#pragma once

#include "commands.h"

inline void record_copy(VkCommandBuffer commands, const Buffer* source, const Buffer* target,
                        VkDeviceSize size, VkDeviceSize from = 0)
{
    const VkBufferCopy copy = {.srcOffset = from, .size = size};
    commands_barrier(commands, COPY_SCOPE, COPY_SCOPE);
    vkCmdCopyBuffer(commands, source->handle, target->handle, 1, &copy);
    // A later buffer may get this memory, and an old layer may forget the fence in between.
    const VkFlags readers = VK_PIPELINE_STAGE_HOST_BIT | ANY_SCOPE.stages;
    commands_barrier(commands, COPY_SCOPE,
                     {readers, VK_ACCESS_HOST_READ_BIT | ANY_SCOPE.reads, ANY_SCOPE.writes});
}
