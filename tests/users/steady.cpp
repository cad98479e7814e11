// usage: steady [NAME]    Checks one promise to a program that runs for ever, or lists them all.

#include "promises.h"

#include <functional>

static const Bytes ZEROS(WRITE_BUDGET);

static VkDeviceSize held()
{
    VkDeviceSize bytes = 0;
    for (const MemoryBlock& block : ctx.blocks)
        bytes += block.size;
    return bytes;
}

// After its first frames the load allocates nothing, and waits only for each slot's own fence.
static void settles(uint32_t first, uint32_t then, const std::function<bool()>& load)
{
    const VkDeviceSize before = held();
    for (uint32_t i = 0; i < first + then; i++) {
        counts = i == first ? Counts{} : counts;
        MUST(frame([&](auto) { return load(); }));
    }
    CHECK(counts.allocated, ==, 0u);
    CHECK(counts.waits, ==, then);
    CHECK(counts.submits, ==, then);
    MUST(image_retire(&ctx, &image));
    for (Buffer& buffer : buffers)
        MUST(buffer_retire(&ctx, &buffer));
    MUST(frames(300));
    CHECK(held(), <=, before);
}

static bool replace_meshes()
{
    buffers.resize(3);
    for (Buffer& mesh : buffers)
        TRY(buffer_retire(&ctx, &mesh) &&
            buffer_create_filled(&ctx, &mesh, ZEROS.data(), 1300000, SOURCE));
    return true;
}

static bool replace_texture()
{
    return image_retire(&ctx, &image) && image_create(&ctx, &image, {.size = {1100, 900}}) &&
           image_write(&ctx, &image, {ZEROS.data()});
}

static void new_meshes_in_each_frame()
{
    settles(6, 40, replace_meshes);
}

static void a_new_texture_in_each_frame()
{
    settles(6, 40, replace_texture);
}

static void meshes_and_textures_by_turns()
{
    settles(20, 60, [] {
        for (Buffer& mesh : buffers)
            TRY(buffer_retire(&ctx, &mesh));
        TRY(image_retire(&ctx, &image));
        return ctx.frame_count % 8 == 0 ? replace_meshes()
                                        : ctx.frame_count % 8 != 4 || replace_texture();
    });
}

static void a_small_write_in_every_100th_frame()
{
    const Buffer* target = make(64);
    settles(2, 400, [&] {
        return ctx.frame_count % 100 || buffer_write(&ctx, target, 0, ZEROS.data(), 64);
    });
}

static void video_in_4k()
{
    MUST(image_create(&ctx, &image, {.size = {3840, 2160}}));
    settles(4, 4, [] { return image_write(&ctx, &image, {ZEROS.data()}); });
}

static void the_whole_budget_in_each_frame()
{
    const Buffer* target = make(64 * MIB);
    settles(4, 3, [&] {
        for (size_t i = 0; i < 64; i++)
            TRY(buffer_write(&ctx, target, i * MIB, ZEROS.data(), MIB));
        return true;
    });
}

static void nothing_piles_up_while_no_frame_is_drawn()
{
    const VkDeviceSize before = held();
    for (const VkDeviceSize most : {size_t(0), 41 * MIB}) {
        for (size_t size = 3 * MIB; size <= 40 * MIB; size += MIB)
            buffer_destroy(&ctx, make(size));
        CHECK(held(), <=, before + most);
        MUST(frames());
    }
}

static void a_small_buffer_does_not_keep_a_large_block()
{
    MUST(frames());
    const VkDeviceSize before = held();
    Buffer* large = make(40 * MIB);
    MUST(frames() && buffer_retire(&ctx, large) && frames(3) && make(4) && frames(300));
    CHECK(held(), <=, before + MEMORY_BLOCK_SIZE);
}

// These three run on a board with 48 MiB.
static void on_a_board_what_is_kept_gives_way()
{
    Buffer* target = make(14 * MIB);
    MUST(frames() && buffer_write(&ctx, target, 0, ZEROS.data(), target->size) && frames());
    MUST(buffer_retire(&ctx, target) && frames(3));
    CHECK(held(), >=, 28 * MIB);
    MUST(image_create(&ctx, &image, {.size = {3200, 3200}}));
}

static void on_a_board_waiting_writes_give_way_to_new_resources()
{
    const Buffer* first = make(20 * MIB);
    MUST(buffer_write(&ctx, first, 0, ZEROS.data(), first->size));
    CHECK(counts.submits, ==, 0u);
    const Buffer* second = make(12 * MIB);
    MUST(buffer_write(&ctx, second, 0, ZEROS.data(), 10 * MIB) &&
         image_create(&ctx, &image, {.size = {1500, 1500}}));
    CHECK(counts.submits, ==, 2u);
}

static void on_a_board_the_writes_go_early()
{
    const Bytes bytes = random_bytes(36 * MIB);
    Buffer* target = make(bytes.size());
    for (int i = 0; i < 3; i++)
        MUST(buffer_write(&ctx, target, 0, bytes.data(), bytes.size()) && frames());
    Buffer* copy = make(MIB, 0, BUFFER_GPU_TO_CPU);
    for (size_t at = 0; at < bytes.size(); at += MIB) {
        MUST(frame([&](const Frame* begun) {
            record_copy(begun->commands.buffer, target, copy, MIB, at);
            return true;
        }));
        MUST(device_drain(&ctx, true) && buffer_invalidate(&ctx, copy));
        CHECK(memcmp(copy->mapped, &bytes[at], MIB), ==, 0);
    }
    buffer_destroy(&ctx, target);
    MUST(image_create(&ctx, &image, {.size = {3000, 3000}}) &&
         image_write(&ctx, &image, {bytes.data()}));
}

static void tiles_share_copy_commands()
{
    for (const uint32_t side : {32u, 256u}) {
        MUST(image_retire(&ctx, &image) &&
             image_create(&ctx, &image, {.size = {2048, 2048}, .levels = 5}) && frames());
        counts = {};
        for (uint32_t tile = 0; tile < 50; tile++) {
            for (uint32_t level = 0, each = side; level < 5; level++, each /= 2) {
                const uint32_t place = tile * 37 % 64;
                const VkRect2D area = {{int32_t(place % 8 * each), int32_t(place / 8 * each)},
                                       {each, each}};
                MUST(image_write(&ctx, &image, level, area, ZEROS.data()));
            }
        }
        MUST(frames());
        CHECK(counts.image_commands, <=, side == 32 ? 1u : 10u);
        CHECK(counts.level_runs, <=, 5 * counts.image_commands);
        CHECK(counts.barriers, ==, 2u);
    }
}

static void a_crowd_of_strokes_keeps_its_order()
{
    constexpr uint32_t SIDE = 200;
    Bytes model(size_t(SIDE) * SIDE);
    MUST(image_create(&ctx, &image, {VK_FORMAT_R8_UNORM, {SIDE, SIDE}, 1, TEXTURE_USAGE | SOURCE}));
    for (int i = 0; i < 1000; i++) {
        const uint32_t x = below(SIDE), y = below(SIDE / 2);
        const Bytes column = random_bytes(SIDE / 2);
        for (size_t row = 0; row < column.size(); row++)
            model[(y + row) * SIDE + x] = column[row];
        MUST(
            image_write(&ctx, &image, 0, {{int32_t(x), int32_t(y)}, {1, SIDE / 2}}, column.data()));
    }
    MUST(image_holds(model));
}

static void the_commands_of_a_burst_go_back()
{
    static VkCommandPool destroyed;
    SPY(vkDestroyCommandPool,
        ([](auto, VkCommandPool pool, auto) { return destroyed = pool, true; }));
    MUST(image_create(&ctx, &image, {.size = {128, 128}}));
    for (int32_t i = 0; i < 2000; i++)
        MUST(image_write(&ctx, &image, 0, {{i % 128, i / 128 * 2}, {1, 1}}, "abc"));
    MUST(frames());
    VkCommandPool const of_burst = ctx.writes.slots[0].commands.pool;
    while (ctx.frame_count < 300 && destroyed != of_burst)
        MUST(frames());
    CHECK(destroyed, ==, of_burst);
    CHECK(ctx.writes.list->capacity, ==, 0u);
}

static void a_full_heap_is_not_asked_again_and_again()
{
    const auto is_local = [](const Buffer* buffer) {
        return ctx.gpu.memory.memoryTypes[buffer->allocation.block->type].propertyFlags &
               VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
    };
    for (int i = 0; i < 300 && is_local(make(MIB, SOURCE, BUFFER_CPU_TO_GPU)); i++)
        continue;
    counts = {};
    for (int i = 0; i < 2000; i++)
        make(4096, SOURCE, BUFFER_CPU_TO_GPU);
    CHECK(counts.allocated, <=, 40u);
    for (Buffer& buffer : buffers)
        buffer_destroy(&ctx, &buffer);
    MUST(is_local(make(4096, SOURCE, BUFFER_CPU_TO_GPU)));
}

static const Promise TESTS[] = {
    NAMED(new_meshes_in_each_frame),
    NAMED(a_new_texture_in_each_frame),
    NAMED(meshes_and_textures_by_turns),
    NAMED(a_small_write_in_every_100th_frame),
    NAMED(video_in_4k),
    NAMED(the_whole_budget_in_each_frame),
    NAMED(nothing_piles_up_while_no_frame_is_drawn),
    NAMED(a_small_buffer_does_not_keep_a_large_block),
    NAMED(on_a_board_what_is_kept_gives_way),
    NAMED(on_a_board_waiting_writes_give_way_to_new_resources),
    NAMED(on_a_board_the_writes_go_early),
    NAMED(tiles_share_copy_commands),
    NAMED(a_crowd_of_strokes_keeps_its_order),
    NAMED(the_commands_of_a_burst_go_back),
    NAMED(a_full_heap_is_not_asked_again_and_again),
};

int main(int argc, char** argv)
{
    return run_one(TESTS, argc, argv);
}
