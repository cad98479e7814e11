#pragma once

#include "context.h"
#include "log.h"

#include <string.h>

struct StagingChunk {
    Buffer buffer;
    uint32_t used;        // bytes
    uint32_t idle_frames; // since it was given back
    StagingChunk* next;
};

// The chunks that one submit copies from.
struct StagingList {
    StagingChunk* first;
    StagingChunk* current; // those before it are full, and those after it are empty
    VkDeviceSize room;     // the bytes that are left in all of them
};

struct StagingPool {
    StagingChunk* spare; // the most recently used comes first
};

// Where some bytes have been put.
struct Staged {
    VkBuffer buffer;
    uint32_t offset;
    uint32_t size;
};

// Adds chunks to a list until it has room for `size` bytes. Only this step can run out of memory.
bool staging_pool_reserve(Context* ctx, StagingPool* pool, StagingList* list, VkDeviceSize size);

// Copies as many of the bytes as fit in one chunk. The caller must have reserved room for them.
inline Staged staging_pool_put(StagingList* list, const uint8_t* bytes, VkDeviceSize size)
{
    if (list->current->used == WRITE_CHUNK_SIZE)
        list->current = list->current->next;
    StagingChunk* chunk = list->current;
    const Staged part = {chunk->buffer.handle, chunk->used,
                         (uint32_t)AT_MOST(size, WRITE_CHUNK_SIZE - chunk->used)};
    chunk->used += part.size;
    list->room -= part.size;
    memcpy(chunk->buffer.mapped + part.offset, bytes, part.size);
    return part;
}

// The same for whole rows of pixels, at a multiple of `alignment`. It may skip up to a row's room.
Staged staging_pool_put_rows(StagingList* list, const uint8_t* bytes, VkDeviceSize size,
                             uint32_t row_size, uint32_t alignment);

bool staging_pool_flush(Context* ctx, const StagingList* list);

// Empties a list, after the fence of the submit that copied from it.
void staging_pool_give_back(StagingPool* pool, StagingList* list);

// Call this once in each frame. It destroys spare chunks that have been idle for `most` frames.
void staging_pool_trim(Context* ctx, StagingPool* pool, uint32_t most);
