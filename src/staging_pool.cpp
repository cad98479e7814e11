// Staging memory that is kept from frame to frame.
//
// New device memory is slow: the kernel clears it, and each page faults when it is first written.
// So staging buffers, which we call chunks, are used again and again. Many writes can share a
// chunk, but no write is split between two, because each part would cost the driver a copy.
// device_memory.cpp frees the spare chunks, when they are long idle or their memory is needed.

#include "staging_pool.h"
#include "buffer.h"
#include "device_memory.h"
#include "log.h"

#include <stdlib.h>

static void move_first(StagingChunk** from, StagingChunk** to)
{
    StagingChunk* chunk = *from;
    *from = chunk->next;
    chunk->next = *to;
    *to = chunk;
}

bool staging_pool_add_chunk(Context* ctx, StagingChunk** list, VkDeviceSize size)
{
    StagingChunk** smallest = nullptr; // of the spare chunks that are large enough
    for (StagingChunk** link = &ctx->writes.spare; *link; link = &(*link)->next) {
        const VkDeviceSize room = (*link)->buffer.size;
        if (room >= size && (!smallest || room < (*smallest)->buffer.size))
            smallest = link;
    }
    if (smallest) {
        move_first(smallest, list);
        return true;
    }

    // A new chunk replaces the spare ones, so that chunks of many sizes do not pile up.
    memory_free_kept(ctx, 0, MEMORY_IDLE_FRAMES);
    StagingChunk* chunk = NEW_ARRAY(StagingChunk, 1);
    if (!chunk || !buffer_create_for_staging(ctx, &chunk->buffer, align_up(size, WRITE_CHUNK_SIZE),
                                             &ctx->writes.ran_out)) {
        free(chunk);
        return false;
    }
    move_first(&chunk, list);
    return true;
}

static VkDeviceSize next_offset(const StagingChunk* chunk, const StagingRequest& request)
{
    return chunk->used + ((request.remainder - chunk->used) & (request.alignment - 1));
}

bool staging_pool_take(Context* ctx, StagingChunk** list, const StagingRequest& request,
                       Staged* staged)
{
    StagingChunk* chunk = *list;
    VkDeviceSize room = 0;
    for (; chunk && next_offset(chunk, request) + request.size > chunk->buffer.size;
         chunk = chunk->next)
        room += chunk->buffer.size;
    if (!chunk) {
        // Each chunk costs a copy command, so the room doubles as small writes fill it.
        const VkDeviceSize doubled = AT_MOST(room, ctx->writes.budget / 4);
        TRY(staging_pool_add_chunk(ctx, list, AT_LEAST(request.remainder + request.size, doubled)));
        chunk = *list;
    }
    *staged = {&chunk->buffer, next_offset(chunk, request)};
    chunk->used = staged->offset + request.size;
    return true;
}

bool staging_pool_flush(Context* ctx, const StagingChunk* list)
{
    for (const StagingChunk* chunk = list; chunk; chunk = chunk->next)
        TRY(memory_flush(ctx, &chunk->buffer.allocation, 0, chunk->used));
    return true;
}

void staging_pool_give_back(Context* ctx, StagingChunk** list)
{
    while (StagingChunk* chunk = *list) {
        // A large chunk that held only a little counts as idle, so a smaller one will replace it.
        if (chunk->buffer.size <= AT_LEAST(4 * chunk->used, WRITE_CHUNK_SIZE))
            chunk->last_needed = ctx->frame_count;
        chunk->used = 0;
        move_first(list, &ctx->writes.spare);
    }
}
