// Internal: for writes.cpp.
#pragma once

#include "write_list.h"

// Records the layout changes, the clears and the copies of a list that has been sorted.
void image_copies_record(VkCommandBuffer commands, const WriteList* list,
                         const StagingChunk* chunks);
