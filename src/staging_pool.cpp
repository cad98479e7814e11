// Staging memory that is kept from frame to frame, for writes.cpp.
//
// New device memory is slow: the kernel clears it, and each page faults when it is first written.
// So staging buffers are used again and again. They all have one size, and we call each a chunk.
// Any chunk then suits any load, and a large write simply takes several.

#include "staging_pool.h"
#include "buffer.h"
#include "device_memory.h"
#include "log.h"

#include <stdlib.h>

static StagingChunk* take_chunk(Context* ctx, StagingPool* pool)
{
    StagingChunk* chunk = pool->spare;
    if (chunk) {
        pool->spare = chunk->next;
        return chunk;
    }
    chunk = NEW_ARRAY(StagingChunk, 1);
    if (chunk && !buffer_create(ctx, &chunk->buffer, WRITE_CHUNK_SIZE,
                                VK_BUFFER_USAGE_TRANSFER_SRC_BIT, BUFFER_STAGING)) {
        buffer_destroy(ctx, &chunk->buffer);
        free(chunk);
        return nullptr;
    }
    return chunk;
}

bool staging_pool_reserve(Context* ctx, StagingPool* pool, StagingList* list, VkDeviceSize size)
{
    for (; list->room < size; list->room += WRITE_CHUNK_SIZE) {
        StagingChunk* chunk = take_chunk(ctx, pool);
        TRY(chunk);
        StagingChunk** link = list->current ? &list->current->next : &list->first;
        *chunk = {.buffer = chunk->buffer, .next = *link};
        *link = chunk;
        if (!list->current)
            list->current = chunk;
    }
    return true;
}

Staged staging_pool_put_rows(StagingList* list, const uint8_t* bytes, VkDeviceSize size,
                             uint32_t row_size, uint32_t alignment)
{
    const uint32_t aligned = (uint32_t)align_up(list->current->used, alignment);
    const uint32_t start = aligned + row_size <= WRITE_CHUNK_SIZE ? aligned : WRITE_CHUNK_SIZE;
    list->room -= start - list->current->used;
    list->current->used = start;
    const uint32_t left = WRITE_CHUNK_SIZE - start % WRITE_CHUNK_SIZE; // in this chunk or the next
    return staging_pool_put(list, bytes, AT_MOST(size, left - left % row_size));
}

bool staging_pool_flush(Context* ctx, const StagingList* list)
{
    for (const StagingChunk* chunk = list->first; chunk; chunk = chunk->next)
        TRY(memory_flush(ctx, &chunk->buffer.allocation, 0, chunk->used));
    return true;
}

void staging_pool_give_back(StagingPool* pool, StagingList* list)
{
    while (StagingChunk* chunk = list->first) {
        list->first = chunk->next;
        chunk->next = pool->spare;
        pool->spare = chunk;
    }
    *list = {};
}

void staging_pool_trim(Context* ctx, StagingPool* pool, uint32_t most)
{
    StagingChunk** link = &pool->spare;
    while (StagingChunk* chunk = *link) {
        if (chunk->idle_frames++ < most) {
            link = &chunk->next;
        } else {
            *link = chunk->next;
            buffer_destroy(ctx, &chunk->buffer);
            free(chunk);
        }
    }
}
