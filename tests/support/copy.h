// A copy among a frame's own commands, to read a buffer back.
#pragma once

#include "commands.h"

inline void record_copy(VkCommandBuffer commands, const Buffer* source, const Buffer* target,
                        VkDeviceSize size, VkDeviceSize from = 0)
{
    const VkBufferCopy copy = {.srcOffset = from, .size = size};
    commands_barrier(commands, COPY_SCOPE, COPY_SCOPE);
    vkCmdCopyBuffer(commands, source->handle, target->handle, 1, &copy);
    const VkFlags readers = VK_PIPELINE_STAGE_HOST_BIT | VK_PIPELINE_STAGE_TRANSFER_BIT;
    commands_barrier(commands, COPY_SCOPE, {readers, VK_ACCESS_HOST_READ_BIT, COPY_SCOPE.writes});
}
