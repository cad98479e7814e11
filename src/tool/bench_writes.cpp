// Times buffer_write beside the same copies written by hand, which have one kept staging buffer,
// one copy command and one pair of barriers.

#include "bench.h"

struct WriteBench {
    const WriteResult* load;
    uint8_t* bytes;
    VkBufferCopy* ranges; // in the order of the writes
    VkBufferCopy* regions;
    Buffer target, staging;
};

static bool write_by_core(Context* ctx, const WriteBench* bench, VkCommandBuffer)
{
    for (const VkBufferCopy* each = bench->ranges; each < bench->ranges + bench->load->ranges;
         each++)
        TRY(buffer_write(ctx, &bench->target, each->dstOffset, bench->bytes + each->srcOffset,
                         each->size));
    return true;
}

static bool write_by_hand(Context* ctx, const WriteBench* bench, VkCommandBuffer commands)
{
    const uint32_t count = bench->load->ranges;
    for (uint32_t i = 0; i < count; i++) {
        const VkBufferCopy range = bench->regions[i] = bench->ranges[i];
        memcpy(bench->staging.mapped + range.srcOffset, bench->bytes + range.srcOffset,
               (size_t)range.size);
    }
    const VkFlags copies = VK_PIPELINE_STAGE_TRANSFER_BIT,
                  draws = VK_PIPELINE_STAGE_VERTEX_INPUT_BIT;
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr,
                               VK_ACCESS_TRANSFER_WRITE_BIT, VK_ACCESS_TRANSFER_WRITE_BIT};
    vkCmdPipelineBarrier(commands, draws | copies, copies, 0, 1, &barrier, 0, nullptr, 0, nullptr);
    vkCmdCopyBuffer(commands, bench->staging.handle, bench->target.handle, count, bench->regions);
    barrier.dstAccessMask = VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT;
    vkCmdPipelineBarrier(commands, copies, draws, 0, 1, &barrier, 0, nullptr, 0, nullptr);
    return buffer_flush(ctx, &bench->staging);
}

// A frame that does nothing but take the new bytes.
static bool write_turn(Context* ctx, void* state, uint32_t way, double times[MAX_METRICS])
{
    Frame* frame = nullptr;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    const double start = os_seconds();
    TRY(frame_begin(ctx, &frame, &commands));
    TRY((way == WRITE_BY_CORE ? write_by_core : write_by_hand)(ctx, (WriteBench*)state, commands));
    TRY(frame_end(ctx, frame));
    times[STREAM_CPU] = 1e3 * (os_seconds() - start);
    TRY(commands_wait(ctx, &frame->commands));
    times[STREAM_FRAME] = 1e3 * (os_seconds() - start);
    return true;
}

static bool create_write_bench(Context* ctx, WriteBench* bench)
{
    const uint32_t count = bench->load->ranges;
    const VkDeviceSize size = bench->load->range_size;
    TRY(bench->bytes = NEW_ARRAY(uint8_t, (size_t)(count * size)));
    TRY(bench->ranges = NEW_ARRAY(VkBufferCopy, (size_t)2 * count));
    bench->regions = bench->ranges + count;
    memset(bench->bytes, 1, (size_t)(count * size));
    for (uint32_t i = 0, random = 1; i < count; i++) {
        random = random * 1664525 + 1013904223;
        VkBufferCopy* other = &bench->ranges[bench->load->shuffled ? (random >> 8) % (i + 1) : i];
        bench->ranges[i] = {i * size, other->dstOffset, size};
        other->dstOffset = 2 * size * i;
    }
    const VkFlags usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    return buffer_create(ctx, &bench->target, (2 * count - 1) * size, usage, BUFFER_GPU_ONLY) &&
           buffer_create(ctx, &bench->staging, count * size, VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                         BUFFER_STAGING) &&
           write_by_core(ctx, bench, VK_NULL_HANDLE); // to see whether its staging memory fits too
}

bool bench_writes(Context* ctx, WriteResult* result, uint32_t rounds, double seconds)
{
    WriteBench bench = {result};
    result->fits = create_write_bench(ctx, &bench);
    Contest contest = {"writes", WRITE_WAY_COUNT, rounds, seconds, write_turn, &bench};
    const bool ok = device_drain(ctx, result->fits ? bench_rounds(ctx, &contest, result->standings)
                                                   : advice_memory_ran_out());
    buffer_destroy(ctx, &bench.staging);
    buffer_destroy(ctx, &bench.target);
    free(bench.ranges);
    free(bench.bytes);
    return ok;
}
