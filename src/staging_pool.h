// Internal: the staging memory of writes.cpp and texture.cpp. A list of chunks is a pointer to the
// first, or null. A lack of memory is not logged, and sets ctx->writes.ran_out.
#pragma once

#include "write_list.h"

// `size` bytes, at an offset that leaves `remainder` when it is divided by `alignment`.
struct StagingRequest {
    VkDeviceSize size;
    VkDeviceSize alignment; // a power of two
    VkDeviceSize remainder;
};

// Takes room in one of a list's chunks. If none has enough, the list gets another chunk.
bool staging_pool_take(Context* ctx, StagingChunk** list, const StagingRequest& request,
                       Staged* staged);

// Puts an empty chunk of at least `size` bytes at the head of a list.
bool staging_pool_add_chunk(Context* ctx, StagingChunk** list, VkDeviceSize size);

bool staging_pool_flush(Context* ctx, const StagingChunk* list);

// Empties a list, after the fence of the submit that copied from it.
void staging_pool_give_back(Context* ctx, StagingChunk** list);
