// usage: write_cost rising|shuffled|one-command|a-command-each FRAMES
//
// Frames that each change 1,000 ranges of 256 bytes, with a gap after each, for callgrind to count.
// The work is the benchmark's own.

#include "tool/bench_writes.cpp" // NOLINT(bugprone-suspicious-include)

static PFN_vkCmdCopyBuffer real_copy;

static void copy_one_by_one(VkCommandBuffer commands, VkBuffer source, VkBuffer target,
                            uint32_t count, const VkBufferCopy* regions)
{
    for (uint32_t i = 0; i < count; i++)
        real_copy(commands, source, target, 1, &regions[i]);
}

[[gnu::noinline]] bool counted_frame(Context* ctx, WriteBench* bench, const char* way)
{
    double times[MAX_METRICS];
    return write_turn(ctx, bench, strstr(way, "command") ? WRITE_BY_HAND : WRITE_BY_CORE, times);
}

int main(int argc, char** argv)
{
    if (argc != 3)
        return 2;
    static Context ctx;
    const WriteResult load = {1000, 256, !text_equal(argv[1], "rising")};
    static WriteBench bench = {&load};
    bool ok = context_create(&ctx, {.headless = true, .frames_in_flight = 1}) &&
              create_write_bench(&ctx, &bench);
    real_copy = vkCmdCopyBuffer;
    if (text_equal(argv[1], "a-command-each"))
        vkCmdCopyBuffer = copy_one_by_one;
    while (ok && ctx.frame_count < strtoul(argv[2], nullptr, 10))
        ok = counted_frame(&ctx, &bench, argv[1]);
    ok = device_drain(&ctx, ok);
    buffer_destroy(&ctx, &bench.staging);
    buffer_destroy(&ctx, &bench.target);
    return context_destroy(&ctx, ok) ? 0 : 1;
}
