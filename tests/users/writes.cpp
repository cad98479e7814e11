// usage: writes [NAME [window]]    Checks one promise of buffer_write and its kin, or lists them
// all.

#include "promises.h"

static void writes_that_touch_become_one_region_between_one_pair_of_barriers()
{
    const Bytes bytes = random_bytes(256000);
    const Buffer* targets[] = {make(bytes.size()), make(bytes.size())};
    std::vector<size_t> order(1000);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), generator);
    for (const size_t i : order)
        for (const Buffer* target : targets)
            MUST(buffer_write(&ctx, target, 256 * i, &bytes[256 * i], 256));
    MUST(frames());
    CHECK(counts.regions, ==, 2u);
    CHECK(counts.barriers, ==, 2u);
    CHECK(counts.submits, ==, 1u);
    MUST(holds(targets[0], bytes) && holds(targets[1], bytes));
}

static void the_later_of_two_writes_wins_with_no_more_barriers()
{
    Bytes model = random_bytes(20000);
    const Buffer* target = make(model.size());
    MUST(buffer_write(&ctx, target, 0, model.data(), model.size()));
    for (int i = 0; i < 2000; i++) {
        const Bytes bytes = random_bytes(1 + below(i % 100 ? 50 : 6000));
        const size_t offset = below(model.size() - bytes.size());
        memcpy(&model[offset], bytes.data(), bytes.size());
        MUST(buffer_write(&ctx, target, offset, bytes.data(), bytes.size()));
    }
    MUST(frames());
    CHECK(counts.barriers, ==, 2u);
    MUST(holds(target, model));

    // Many ranges, of which no two start together, and neighbours share just one byte.
    for (size_t i = 0; i < 100; i++) {
        const Bytes bytes = random_bytes(9);
        const size_t offset = 37 * i % 100 * 8;
        memcpy(&model[offset], bytes.data(), bytes.size());
        MUST(buffer_write(&ctx, target, offset, bytes.data(), bytes.size()));
    }
    MUST(holds(target, model));
}

// Validation is the judge here. It misses this hazard while the copy that brought the old bytes is
// still in flight, which is why the test drains first. The barriers of record_copy would hide it.
static void a_write_waits_for_the_last_frames_read()
{
    const Bytes before = random_bytes(256), after = random_bytes(256);
    const Buffer* target = make_filled(before, SOURCE | TARGET);
    const Buffer* seen = make(before.size());
    MUST(device_drain(&ctx, true));
    MUST(frame([&](const Frame* begun) {
        const VkBufferCopy all = {.size = before.size()};
        vkCmdCopyBuffer(begun->commands.buffer, target->handle, seen->handle, 1, &all);
        return true;
    }));
    MUST(buffer_write(&ctx, target, 0, after.data(), after.size()) && frames());
    MUST(holds(seen, before) && holds(target, after));
}

static void the_masks_follow_from_the_usages_and_an_idle_frame_pays_nothing()
{
    MUST(buffer_write(&ctx, make(4, VK_BUFFER_USAGE_INDEX_BUFFER_BIT), 0, "abc", 4));
    MUST(buffer_write(&ctx, make(4, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT), 0, "abc", 4) && frames());
    CHECK(counts.last_stages, ==,
          VkFlags(VK_PIPELINE_STAGE_VERTEX_INPUT_BIT | VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT |
                  VK_PIPELINE_STAGE_TRANSFER_BIT));
    CHECK(counts.last_access, ==,
          VkFlags(VK_ACCESS_INDEX_READ_BIT | VK_ACCESS_INDIRECT_COMMAND_READ_BIT |
                  VK_ACCESS_TRANSFER_WRITE_BIT));
    CHECK(counts.awaited_stages, ==, counts.last_stages);
    CHECK(counts.awaited_access, ==, VkFlags(VK_ACCESS_TRANSFER_WRITE_BIT));
    counts = {};
    MUST(buffer_write(&ctx, make(4, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT), 0, "abc", 4) && frames());
    MUST(counts.awaited_access & VK_ACCESS_SHADER_WRITE_BIT);
    MUST(buffer_write(&ctx, make(4, VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT), 0, "abc", 4) &&
         frames());
    MUST(counts.last_access & VK_ACCESS_MEMORY_READ_BIT);
    counts = {};
    MUST(frames(3));
    CHECK(counts.barriers, ==, 0u);
    CHECK(counts.begun, ==, 3u);
}

// The simulator must not take this for a result that the CPU forgot to invalidate.
static void a_mapped_target_need_not_be_read_by_the_cpu()
{
    MUST(buffer_write(&ctx, make(4, SOURCE, BUFFER_CPU_TO_GPU), 0, "abc", 4) && frames());
    MUST(counts.last_stages & VK_PIPELINE_STAGE_HOST_BIT);
}

// Nor a result that is dropped before the program reads its first.
static void a_result_may_be_dropped_unread()
{
    Buffer* dropped = make(4, 0, BUFFER_GPU_TO_CPU);
    MUST(buffer_write(&ctx, dropped, 0, "abc", 4) && frame([](const Frame* begun) {
             const VkMemoryBarrier to_cpu = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr,
                                             VK_ACCESS_TRANSFER_WRITE_BIT, VK_ACCESS_HOST_READ_BIT};
             vkCmdPipelineBarrier(begun->commands.buffer, VK_PIPELINE_STAGE_TRANSFER_BIT,
                                  VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_cpu, 0, nullptr, 0,
                                  nullptr);
             return true;
         }));
    MUST(device_drain(&ctx, true) && buffer_retire(&ctx, dropped));
    const Buffer* read = make(2);
    MUST(buffer_write(&ctx, read, 0, "de", 2) && holds(read, {'d', 'e'}));
}

static void a_steady_load_allocates_nothing_and_a_large_one_is_given_back()
{
    const Bytes bytes = random_bytes(12 * MIB);
    const Buffer* target = make(bytes.size());
    const auto load = [&](auto) {
        for (size_t i = 0; i < 100; i++)
            TRY(buffer_write(&ctx, target, 7919 * i % 1000 * 16, bytes.data(), 8));
        return buffer_write(&ctx, target, 0, bytes.data(), MIB + 1);
    };
    MUST(frame(load) && frames(4) && frame(load) && frames(4));
    const VkDeviceSize steady = staging_in_use();
    const WriteList& list = *ctx.writes.list;
    const uint32_t capacity = list.capacity;
    counts = {};
    for (uint32_t i = 0; i < WRITE_IDLE_FRAMES / 2; i++) {
        MUST(list.calls && list.bytes);
        MUST(frame(load) && frames(4));
    }
    CHECK(counts.created + counts.allocated, ==, 0u);
    CHECK(counts.waits, ==, counts.submits);
    CHECK(list.capacity, ==, capacity);

    MUST(buffer_write(&ctx, target, 0, bytes.data(), bytes.size()));
    for (size_t i = 0; i < 5000; i++)
        MUST(buffer_write(&ctx, target, i, bytes.data(), 1));
    CHECK(staging_in_use(), >=, bytes.size());
    CHECK(list.capacity, >, 5000u);
    for (uint32_t i = 0; i < WRITE_IDLE_FRAMES / 5 + 4; i++)
        MUST(frame(load) && frames(4));
    CHECK(staging_in_use(), ==, steady);
    CHECK(list.capacity, ==, capacity);
}

static void sizes_that_keep_growing_do_not_pile_up_staging_memory()
{
    const Bytes bytes = random_bytes(WRITE_BUDGET);
    const Buffer* target = make(bytes.size());
    for (size_t size = MIB / 2 + 1; size <= bytes.size(); size += WRITE_BUDGET / 16) {
        MUST(buffer_write(&ctx, target, 0, bytes.data(), size));
        CHECK(staging_in_use(), <=, 2ull * WRITE_BUDGET);
    }
}

static void both_offsets_of_a_copy_agree_modulo_4()
{
    const Bytes bytes = random_bytes(20000);
    const Buffer *target = make(bytes.size()), *staged = make(bytes.size());
    const std::pair<size_t, size_t> ranges[] = {{0, 6006},  {6008, 6001}, {12009, 5003}, {17016, 6},
                                                {17024, 7}, {17033, 2},   {17040, 8}};
    MUST(frame([&](auto) {
        for (const auto& [offset, size] : ranges)
            TRY(staging_write(&ctx, staged, offset, &bytes[offset], size));
        for (const auto& [offset, size] : ranges)
            TRY(buffer_write(&ctx, target, offset, &bytes[offset], size));
        return staging_finish(&ctx, staged, VK_PIPELINE_STAGE_TRANSFER_BIT, 0) &&
               buffer_write(&ctx, target, 7001, &bytes[7001], 2); // which cuts a large write
    }));
    CHECK(counts.regions, >, 11u);
    CHECK(counts.misaligned, ==, 0u);
}

// Each later write cuts an earlier one, so that every piece needs the most padding.
static void small_writes_fit_in_the_staging_memory_that_they_reserved()
{
    Bytes model(2 * MIB);
    const Buffer* target = make(model.size());
    MUST(buffer_write(&ctx, target, 0, model.data(), model.size()) && frames());
    for (size_t offset = 0; offset + 4096 <= MIB - 2048; offset += 4096) {
        const Bytes bytes = random_bytes(4093);
        memcpy(&model[offset], bytes.data(), bytes.size());
        MUST(buffer_write(&ctx, target, offset, bytes.data(), bytes.size()));
    }
    for (size_t offset = MIB; offset < MIB + 12000; offset += 4)
        MUST(buffer_write(&ctx, target, offset, &(model[offset] = 7), 1));
    no_memory = true;
    MUST(frames());
    no_memory = false;
    MUST(holds(target, model));
}

// The second write needs three bytes of padding, and then ends within a few bytes of the edge.
static void sizes_at_each_edge_of_a_budget_arrive_whole()
{
    for (const size_t edge : {size_t(4096 + 5000), size_t(STAGING_SIZE / STAGING_BATCHES),
                              size_t(WRITE_CHUNK_SIZE), size_t(WRITE_BUDGET)}) {
        for (size_t end = edge - 1; end <= edge + 3; end++) {
            const bool by_staging = edge == STAGING_SIZE / STAGING_BATCHES;
            const Bytes bytes = random_bytes(end);
            Buffer* target = make(end);
            const auto write = [&](size_t offset, size_t size) {
                return (by_staging ? staging_write : buffer_write)(&ctx, target, offset,
                                                                   &bytes[offset], size);
            };
            MUST(write(0, 5000) && write(5003, end - 5003) && write(5000, 3));
            MUST(!by_staging || staging_finish(&ctx, target, VK_PIPELINE_STAGE_TRANSFER_BIT,
                                               VK_ACCESS_TRANSFER_READ_BIT));
            MUST(holds(target, bytes));
            buffer_destroy(&ctx, target);
            buffer_destroy(&ctx, &buffers.back());
        }
    }
}

static void each_usage_has_its_own_masks()
{
    const VkFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                  input = VK_PIPELINE_STAGE_VERTEX_INPUT_BIT;
    const VkFlags copies = VK_PIPELINE_STAGE_TRANSFER_BIT,
                  any = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
    // For each bit of VkBufferUsageFlags, from the lowest.
    const std::pair<VkFlags, VkFlags> masks[] = {
        {copies, VK_ACCESS_TRANSFER_READ_BIT},
        {copies, 0},
        {all, any},
        {all, any},
        {all, VK_ACCESS_UNIFORM_READ_BIT},
        {all, VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_SHADER_WRITE_BIT},
        {input, VK_ACCESS_INDEX_READ_BIT},
        {input, VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT},
        {VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT, VK_ACCESS_INDIRECT_COMMAND_READ_BIT}};
    VkFlags usage = 1;
    for (const auto& [stages, access] : masks) {
        MUST(buffer_write(&ctx, make(4, std::exchange(usage, 2 * usage)), 0, "abc", 4) && frames());
        CHECK(counts.last_stages, ==, stages | copies);
        CHECK(counts.last_access, ==, access | VK_ACCESS_TRANSFER_WRITE_BIT);
    }
}

static void the_copies_are_a_batch_that_does_not_wait_for_the_screen()
{
    MUST(frames());
    CHECK(counts.batches, ==, 1u);
    CHECK(counts.first_batch_waits, ==, uint32_t(ctx.surface != VK_NULL_HANDLE));
    counts = {};
    MUST(buffer_write(&ctx, make(4, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT), 0, "abc", 4) && frames());
    CHECK(counts.submits, ==, 1u);
    CHECK(counts.batches, ==, 2u);
    CHECK(counts.first_batch_waits, ==, 0u);
}

static void a_create_that_fails_leaves_nothing_behind()
{
    const VkDeviceSize before = staging_in_use();
    Buffer buffer = {.size = 77};
    no_binding = true;
    MUST(!quietly([&] {
        return buffer_create(&ctx, &buffer, 4 * MIB, SOURCE, BUFFER_STAGING) ||
               buffer_create(&ctx, &buffer, 3ull << 30, TARGET, BUFFER_GPU_ONLY) ||
               buffer_create_filled(&ctx, &buffer, "abc", 4, SOURCE);
    }));
    no_binding = false;
    MUST(!quietly([&] {
        vkMapMemory = [](auto...) { return VK_ERROR_MEMORY_MAP_FAILED; };
        return buffer_create(&ctx, &buffer, 4 * MIB, SOURCE, BUFFER_STAGING);
    }));
    MUST(!buffer.handle && buffer.size == 77);
    CHECK(counts.created, ==, 4u);
    CHECK(counts.destroyed_buffers, ==, 4u);
    CHECK(staging_in_use(), ==, before);
}

static void a_filled_buffer_is_the_same_on_either_road()
{
    const Bytes bytes = random_bytes(WRITE_BUDGET + 5);
    const Buffer* large = make_filled(bytes, SOURCE);
    MUST(!large->mapped && large->size == bytes.size() && large->usage == SOURCE);
    MUST(!quietly([&] { return buffer_write(&ctx, large, 0, "abc", 4); }));
    const Buffer* changed = make_filled({1, 2, 3}, SOURCE | TARGET);
    MUST(buffer_write(&ctx, changed, 1, "a", 1));
    buffer_destroy(&ctx, make_filled({4, 5}, SOURCE));
    MUST(holds(large, bytes) && holds(changed, {1, 'a', 3}));
}

// On memory that is not coherent, a flush of the wrong bytes would undo what the GPU has written.
static void filling_a_buffer_spares_what_the_gpu_wrote_beside_it()
{
    ctx.gpu.is_captured = true;
    std::vector<const Buffer*> written;
    for (int i = 0; i < 6; i++) {
        written.push_back(make_filled({1, 2, 3}, SOURCE | TARGET));
        MUST(buffer_write(&ctx, written.back(), 0, "abc", 3) && frames() &&
             device_drain(&ctx, true));
        const Buffer *mapped = make(3, SOURCE, BUFFER_CPU_TO_GPU),
                     *fixed = make_filled({4}, SOURCE);
        MUST(buffer_flush(&ctx, mapped));
        const Allocation* place = &written.back()->allocation;
        MUST(place->block != mapped->allocation.block);
        MUST(!place->block->mapped ||
             (place->offset % 4096 == 0 && place->block != fixed->allocation.block));
    }
    for (const Buffer* each : written)
        MUST(holds(each, {'a', 'b', 'c'}));
}

static void the_list_stays_short_while_targets_come_and_go_with_no_frame()
{
    const Buffer* stays = make(4);
    MUST(buffer_write(&ctx, stays, 0, "abc", 4));
    for (int i = 0; i < 2000; i++) {
        Buffer goes = {};
        MUST(buffer_create(&ctx, &goes, 4, TARGET, BUFFER_GPU_ONLY));
        MUST(i > 1000 || buffer_write(&ctx, &goes, 0, "def", 4));
        buffer_destroy(&ctx, &goes);
    }
    CHECK(ctx.writes.list->capacity, <, 10u);
    CHECK(counts.submits, ==, 0u);
    MUST(holds(stays, {'a', 'b', 'c', 0}));
}

static void only_past_the_budget_does_it_submit_and_wait()
{
    Bytes bytes = random_bytes(2 * WRITE_BUDGET + 12345);
    const Buffer* target = make(bytes.size());
    MUST(buffer_write(&ctx, target, 0, bytes.data(), WRITE_BUDGET - 1) &&
         buffer_write(&ctx, target, 0, "a", 1));
    CHECK(counts.submits + counts.waits, ==, 0u);
    MUST(buffer_write(&ctx, target, 0, "b", 1));
    CHECK(counts.submits, ==, 1u);
    MUST(buffer_write(&ctx, target, 0, bytes.data(), bytes.size()));
    CHECK(staging_in_use(), <=, WRITE_BUDGET + MIB);

    counts = {};
    for (size_t i = 0; i <= MAX_WAITING_WRITES; i++)
        MUST(buffer_write(&ctx, target, i % 2 * 2, &(bytes[i % 2 * 2] = uint8_t(i)), 1));
    CHECK(counts.submits, ==, 1u);
    MUST(holds(target, bytes));
}

static bool finish(const Buffer* target)
{
    return staging_finish(&ctx, target, VK_PIPELINE_STAGE_TRANSFER_BIT,
                          VK_ACCESS_TRANSFER_READ_BIT);
}

static void of_any_two_writes_the_later_wins_whatever_comes_between()
{
    bool (*const steps[])() = {[] { return true; }, [] { return frames(); },
                               [] { return device_drain(&ctx, true); },
                               [] { return staging_write(&ctx, make(1), 0, "x", 1); }};
    for (const auto first : {buffer_write, staging_write}) {
        for (const auto second : {buffer_write, staging_write}) {
            for (size_t i = 0; i < 16; i++) {
                const Buffer* target = make(6);
                MUST(first(&ctx, target, 0, "aaaaaa", 6) && steps[i / 4]());
                MUST(second(&ctx, target, 2, "bb", 2) && steps[i % 4]() && finish(target));
                MUST(holds(target, {'a', 'a', 'b', 'b', 'a', 'a'}));
            }
        }
    }
}

static void staging_comes_after_a_fill_and_keeps_the_rest()
{
    const Buffer* target = make_filled({1, 2, 3}, SOURCE | TARGET);
    MUST(staging_write(&ctx, target, 1, "a", 1) && finish(target) && holds(target, {1, 'a', 3}));
}

static void staging_takes_its_memory_on_first_use_and_waits_only_for_many_gaps()
{
    MUST(!ctx.staging.buffer.handle);
    Bytes model(size_t(8) * MAX_STAGED_RANGES);
    const Buffer *target = make_filled(model, SOURCE | TARGET), *other = make(model.size());
    MUST(device_drain(&ctx, true));
    counts = {};
    for (size_t i = 0; i < model.size(); i++)
        MUST(staging_write(&ctx, other, i, "a", 1) && staging_write(&ctx, target, i, &model[i], 1));
    CHECK(counts.submits, ==, 0u);
    for (size_t i = 0; i < model.size(); i += 2)
        MUST(staging_write(&ctx, target, i, &(model[i] = uint8_t(i)), 1));
    MUST(finish(target) && holds(target, model) && holds(other, Bytes(model.size(), 'a')));
}

static void after_a_drain_no_write_is_waiting()
{
    for (const auto write : {buffer_write, staging_write}) {
        const Buffer* target = make(2, SOURCE, BUFFER_CPU_TO_GPU);
        MUST(write(&ctx, target, 0, "aa", 2) && device_drain(&ctx, true));
        memcpy(target->mapped, "b", 2);
        MUST(buffer_flush(&ctx, target) && holds(target, {'b', 0}));
    }
    MUST(image_create(&ctx, &image, {.size = {1, 1}}) && device_drain(&ctx, true));
    CHECK(counts.clears, ==, 1u);
    MUST(frames());
    CHECK(counts.clears, ==, 1u); // or it would wipe what a submit of the program's own has drawn
}

static void a_target_may_go_while_its_writes_wait()
{
    const Bytes bytes = random_bytes(5000);
    const Buffer* stays = make(bytes.size());
    MUST(buffer_write(&ctx, stays, 0, bytes.data(), bytes.size()));
    for (int i = 0; i < 300; i++) { // a new buffer is likely to get the last one's handle
        Buffer* goes = make(64);
        MUST(buffer_write(&ctx, goes, 0, bytes.data(), 64));
        if (i % 3)
            buffer_destroy(&ctx, goes);
    }
    MUST(frames());
    CHECK(counts.regions, ==, 101u);

    // With the last frame still running, the next one must keep what its writes name.
    const PFN_vkGetFenceStatus real =
        std::exchange(vkGetFenceStatus, [](auto, auto) { return VK_NOT_READY; });
    Buffer* retired = make(64);
    MUST(image_create(&ctx, &image, {.size = {3, 3}}) && image_retire(&ctx, &image));
    MUST(buffer_write(&ctx, retired, 0, bytes.data(), 64) && RETIRE(&ctx, buffer_destroy, retired));
    vkGetFenceStatus = real;
    MUST(frames(4) && holds(stays, bytes));
}

static void a_target_may_go_before_staging_finish()
{
    for (const size_t size : {size_t(100), size_t(STAGING_SIZE / 2), size_t(STAGING_SIZE + 5)}) {
        const Bytes bytes = random_bytes(size);
        Buffer *stays = make(size), *goes = make(size), *next = make(size);
        MUST(staging_write(&ctx, stays, 0, bytes.data(), size) &&
             staging_write(&ctx, goes, 0, bytes.data(), size));
        MUST(buffer_retire(&ctx, goes) && staging_write(&ctx, next, 0, bytes.data(), size));
        for (const Buffer* each : {stays, next})
            MUST(staging_finish(&ctx, each, VK_PIPELINE_STAGE_TRANSFER_BIT,
                                VK_ACCESS_TRANSFER_READ_BIT) &&
                 holds(each, bytes));
    }
}

static void staging_works_again_after_any_submit_has_failed()
{
    const Bytes bytes = random_bytes(STAGING_SIZE + 5);
    const auto stage = [&](const Buffer* target) {
        return staging_write(&ctx, target, 0, bytes.data(), bytes.size()) &&
               staging_finish(&ctx, target, VK_PIPELINE_STAGE_TRANSFER_BIT,
                              VK_ACCESS_TRANSFER_READ_BIT);
    };
    MUST(stage(make(bytes.size())));
    for (int left = int(counts.submits); left > 0; left--) {
        fail_submit_in = left - 1;
        MUST(!quietly([&] { return stage(make(bytes.size())); }));
        const Buffer* target = make(bytes.size());
        MUST(stage(target) && holds(target, bytes));
    }

    // A destroy can report nothing, so the next staging_finish does.
    Buffer *other = make(4), *goes = make(4);
    MUST(staging_write(&ctx, other, 0, "abc", 4) && staging_write(&ctx, goes, 0, "abc", 4));
    fail_submit_in = 0;
    MUST(!quietly([&] {
        buffer_destroy(&ctx, goes);
        return staging_finish(&ctx, other, VK_PIPELINE_STAGE_TRANSFER_BIT, 0);
    }));
}

static void a_failure_loses_no_earlier_write()
{
    const Bytes bytes = random_bytes(WRITE_BUDGET), other = random_bytes(3 * MIB);
    const Buffer* target = make(bytes.size());
    MUST(buffer_write(&ctx, target, 5000, &bytes[5000], bytes.size() - 5000));
    MUST(buffer_write(&ctx, target, 0, bytes.data(), 2500) &&
         buffer_write(&ctx, target, 2500, &bytes[2500], 2500));
    fail_submit_in = 0;
    MUST(!quietly([&] { return buffer_write(&ctx, target, 0, other.data(), 1); }));
    MUST(holds(target, bytes) && frames(WRITE_IDLE_FRAMES + 3));

    const Buffer* second = make(other.size());
    MUST(buffer_write(&ctx, second, 0, bytes.data(), 100));
    no_memory = true;
    MUST(!quietly([&] { return buffer_write(&ctx, second, 0, other.data(), other.size()); }) &&
         frames());
    no_memory = false;
    MUST(holds(second, Bytes(bytes.begin(), bytes.begin() + 100)));
}

static void an_image_over_the_budget_goes_in_pieces()
{
    const VkExtent2D size = {4095, WRITE_BUDGET / 4095 / 8 + 300};
    const Bytes bytes = random_bytes(size_t(8) * size.width * size.height);
    MUST(image_create(&ctx, &image, {VK_FORMAT_R32G32_UINT, size, 1, TEXTURE_USAGE | SOURCE}));
    const size_t row_size = size_t(8) * size.width, pitch = row_size + 3;
    Bytes padded(pitch * size.height - 3);
    for (size_t row = 0; row < size.height; row++)
        memcpy(&padded[row * pitch], &bytes[row * row_size], row_size);
    MUST(image_write(&ctx, &image, {.pixels = padded.data(), .row_pitch = pitch}));
    CHECK(counts.submits, ==, 1u);
    CHECK(staging_in_use(), <=, WRITE_BUDGET + 2 * MIB);
    MUST(image_holds(bytes));
}

static void images_have_their_own_pair_of_barriers_and_only_an_overlap_adds_one()
{
    Bytes bytes = random_bytes(size_t(4) * 8 * 8);
    MUST(
        image_create(&ctx, &image, {.size = {8, 8}, .levels = 2, .usage = TEXTURE_USAGE | SOURCE}));
    MUST(image_write(&ctx, &image, 0, {.extent = {8, 8}}, bytes.data()));
    MUST(buffer_write(&ctx, make(4), 0, "abc", 4) && frames());
    CHECK(counts.barriers, ==, 4u);
    CHECK(counts.awaited_stages, ==, VkFlags(VK_PIPELINE_STAGE_TRANSFER_BIT));

    counts = {};
    bytes = random_bytes(bytes.size());
    for (int32_t y = 0; y < 8; y++)
        MUST(image_write(&ctx, &image, 0, {{0, y}, {8, 1}}, &bytes[32 * size_t(y)]));
    MUST(image_write(&ctx, &image, 1, {.extent = {4, 4}}, bytes.data()));
    for (const int32_t x : {7, 6}) // each overlaps a row, but not the other
        MUST(image_write(&ctx, &image, 0, {{x, 7}, {1, 1}},
                         memcpy(&bytes[224 + 4 * size_t(x)], "abc", 4)));
    MUST(frames());
    CHECK(counts.image_copies, ==, 4u);
    CHECK(counts.barriers, ==, 3u);
    MUST(image_holds(bytes));
}

static void a_level_is_one_copy_and_a_steady_video_allocates_nothing()
{
    const Bytes bytes = random_bytes(size_t(4) * 1031 * 1024);
    std::vector<Image> images(41);
    for (Image& each : images) {
        const uint32_t side = &each == &images[20] ? 1024 : 290;
        MUST(image_create(&ctx, &each, {.size = {side, side}}) &&
             image_write(&ctx, &each, {bytes.data()}));
    }
    MUST(frames());
    CHECK(counts.image_copies, ==, 41u);
    for (int i = 0; i < 50; i++) {
        counts = i == 5 ? decltype(counts){} : counts;
        MUST(image_write(&ctx, &images[20],
                         {.pixels = bytes.data(), .row_pitch = size_t(4) * 1031}) &&
             frames());
    }
    CHECK(counts.image_copies, ==, 45u);
    CHECK(counts.created + counts.allocated, ==, 0u);
    for (Image& each : images)
        MUST(image_retire(&ctx, &each));
}

// In a brick wall, so that rectangles of different rows start at different places.
static void glyphs_in_any_order_need_no_barrier_unless_they_overlap()
{
    constexpr uint32_t SIDE = 256;
    Bytes model(size_t(SIDE) * SIDE);
    const auto paint = [&](uint32_t x, uint32_t y) {
        const Bytes glyph = random_bytes(64);
        for (size_t row = 0; row < 8; row++)
            memcpy(&model[(y + row) * SIDE + x], &glyph[8 * row], 8);
        return image_write(&ctx, &image,
                           {.pixels = glyph.data(), .area = {{int32_t(x), int32_t(y)}, {8, 8}}});
    };
    MUST(
        image_create(&ctx, &image, {VK_FORMAT_R8_UNORM, {SIDE, SIDE}, 1, TEXTURE_USAGE | SOURCE}) &&
        frames());
    std::vector<uint32_t> order(size_t(31) * 31);
    std::iota(order.begin(), order.end(), 0);
    for (const uint32_t overlaps : {0u, 1u}) {
        std::shuffle(order.begin(), order.end(), generator);
        counts = {};
        for (const uint32_t i : order)
            MUST(paint(i % 31 * 8, i / 31 * 8 + i % 31 % 8));
        MUST(!overlaps || paint(247, 30 * 8 + 6 + 2)); // on one column of the last glyph
        MUST(frames());
        CHECK(counts.barriers, ==, 2 + overlaps);
    }
    MUST(image_holds(model));
}

static void the_stages_narrow_the_barriers_and_a_new_image_waits_for_no_shader()
{
    const VkFlags fragments = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT;
    MUST(image_create(&ctx, &image, {.size = {1, 1}, .layers = 2, .stages = fragments}));
    MUST(image_write(&ctx, &image, {.pixels = "abc", .layer = 1}) && frames());
    CHECK(counts.awaited_stages, ==, VkFlags(VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT));
    CHECK(counts.clears, ==, 1u);
    CHECK(counts.barriers, ==, 2u);
    counts = {};
    MUST(image_write(&ctx, &image, {"abc"}) && frames());
    CHECK(counts.awaited_stages, ==, fragments);
    CHECK(counts.last_stages, ==, fragments);
}

static void an_attachment_with_a_textures_usage_starts_as_zeros()
{
    const Bytes bytes = random_bytes(size_t(4) * 16 * 16);
    const VkFlags usage = TEXTURE_USAGE | SOURCE | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    for (const VkFormat format :
         {VK_FORMAT_R32_UINT, VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_R16G16_SINT}) {
        MUST(image_create(&ctx, &image, {format, {16, 16}, 1, usage}));
        MUST(image_holds(Bytes(bytes.size())));
        MUST(image_write(&ctx, &image, {bytes.data()}) && image_holds(bytes) &&
             image_retire(&ctx, &image));
    }
    counts = {};
    MUST(image_create(&ctx, &image,
                      {.size = {4, 4}, .usage = usage, .samples = VK_SAMPLE_COUNT_4_BIT}) &&
         frames());
    CHECK(counts.clears, ==, 1u);
}

static void images_that_come_and_go_with_no_frame_leave_nothing_in_the_list()
{
    for (int i = 0; i < 1000; i++)
        MUST(image_create(&ctx, &image, {.size = {2, 2}, .levels = 2, .layers = 3}) &&
             image_write(&ctx, &image, {.pixels = "abc", .level = 1}) &&
             image_retire(&ctx, &image));
    CHECK(ctx.writes.list->capacity, <, 30u);
    MUST(frames());
    CHECK(counts.barriers, ==, 0u);
}

static void anything_retired_goes_after_its_frame_and_no_later()
{
    const VkSamplerCreateInfo info = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
    VkSampler sampler = VK_NULL_HANDLE;
    vkGetFenceStatus = [](auto, auto) { return VK_NOT_READY; }; // or it may go as soon as it can
    MUST(vkCreateSampler(ctx.device.handle, &info, nullptr, &sampler) == VK_SUCCESS);
    MUST(frame([&](auto) { return VK_RETIRE(&ctx, vkDestroySampler, &sampler); }) && !sampler);
    MUST(VK_RETIRE(&ctx, vkDestroySampler, &sampler) && frames(ctx.frames_in_flight - 1));
    CHECK(counts.destroyed_samplers, ==, 0u);
    MUST(frames());
    CHECK(counts.destroyed_samplers, ==, 1u);
}

static void an_empty_rectangle_writes_nothing()
{
    const Bytes bytes = random_bytes(16);
    MUST(image_create(&ctx, &image, {.size = {2, 2}, .usage = TEXTURE_USAGE | SOURCE}) &&
         image_write(&ctx, &image, {bytes.data()}));
    MUST(image_write(&ctx, &image, {.pixels = "sixteen bytes...", .area = {{0, 0}, {0, 0}}}));
    MUST(image_write(&ctx, &image, {.area = {}}) && image_holds(bytes));
}

static void small_filled_buffers_and_small_results_stay_small()
{
    const auto in_use = [] {
        return std::accumulate(
            std::begin(ctx.blocks), std::end(ctx.blocks), VkDeviceSize(),
            [](VkDeviceSize sum, const MemoryBlock& block) { return sum + block.used; });
    };
    make_filled(Bytes(96), SOURCE); // for the staging memory
    for (const bool filled : {true, false}) {
        const VkDeviceSize before = in_use();
        for (int i = 0; i < 5000; i++)
            filled ? make_filled(Bytes(96), SOURCE | TARGET) : make(96, 0, BUFFER_GPU_TO_CPU);
        CHECK(in_use() - before, <=, 4 * MIB);
    }
}

// As the manual says to: a buffer for each slot, which is read after that slot's next frame_begin.
static void a_result_comes_back_in_every_frame()
{
    const Buffer* source = make(4);
    const Buffer* results[] = {make(4, 0, BUFFER_GPU_TO_CPU), make(4, 0, BUFFER_GPU_TO_CPU)};
    for (uint32_t i = 0; i < 12; i++) {
        MUST(frame([&](const Frame* begun) {
            const Buffer* result = results[begun->slot];
            TRY(i < 2 || (buffer_invalidate(&ctx, result) && result->mapped[0] == i - 2));
            const VkBufferCopy all = {.size = 4};
            vkCmdCopyBuffer(begun->commands.buffer, source->handle, result->handle, 1, &all);
            commands_barrier(begun->commands.buffer, COPY_SCOPE,
                             {VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT});
            return buffer_write(&ctx, source, 0, &i, 4);
        }));
    }
}

static void ending_a_frame_creates_nothing()
{
    SPY(vkCreateCommandPool, [](auto...) { return !no_memory; });
    SPY(vkCreateImage, [](auto...) { return !no_memory; });
    for (int i = 0; i < 3; i++) {
        MUST(frame([](auto) { return no_memory = buffer_write(&ctx, make(4), 0, "abc", 4); }));
        no_memory = false;
    }
}

// The simulator must count blocks, and leave the gaps between the rows alone.
static void compressed_layers_come_back_with_padded_rows()
{
    const Bytes blocks[] = {random_bytes(32), random_bytes(32)};
    MUST(image_create(&ctx, &image,
                      {.format = VK_FORMAT_BC1_RGBA_UNORM_BLOCK,
                       .size = {8, 8},
                       .usage = TEXTURE_USAGE | SOURCE,
                       .layers = 2}));
    Bytes model(104, 7);
    for (uint32_t layer = 0; layer < 2; layer++) {
        MUST(image_write(&ctx, &image, {.pixels = blocks[layer].data(), .layer = layer}));
        for (size_t row = 0; row < 2; row++)
            memcpy(&model[8 + 24 * (row + size_t(2) * layer)], &blocks[layer][16 * row], 16);
    }
    memcpy(model.data(), blocks[1].data(), 8);
    MUST(image_holds(model, {{8, 12, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 2}, {}, {8, 8, 1}},
                             {0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 1}, {}, {4, 4, 1}}}));
}

static void a_retired_handle_outlasts_its_writes_and_a_zero_is_retired_too()
{
    Buffer* target = make(4);
    MUST(buffer_write(&ctx, target, 0, "abc", 4) &&
         VK_RETIRE(&ctx, vkDestroyBuffer, &target->handle));
    CHECK(counts.destroyed_buffers, ==, 0u);
    MUST(frames(ctx.frames_in_flight + 1));
    CHECK(counts.destroyed_buffers, ==, 1u);

    static const auto release = [](Context*, const uint32_t*) { counts.destroyed_samplers++; };
    uint32_t index = 0;
    MUST(RETIRE(&ctx, release, &index) && device_drain(&ctx, true));
    CHECK(counts.destroyed_samplers, ==, 1u);
}

static const Promise TESTS[] = {
    NAMED(writes_that_touch_become_one_region_between_one_pair_of_barriers),
    NAMED(the_later_of_two_writes_wins_with_no_more_barriers),
    NAMED(a_write_waits_for_the_last_frames_read),
    NAMED(the_masks_follow_from_the_usages_and_an_idle_frame_pays_nothing),
    NAMED(a_mapped_target_need_not_be_read_by_the_cpu),
    NAMED(a_result_may_be_dropped_unread),
    NAMED(a_steady_load_allocates_nothing_and_a_large_one_is_given_back),
    NAMED(sizes_that_keep_growing_do_not_pile_up_staging_memory),
    NAMED(both_offsets_of_a_copy_agree_modulo_4),
    NAMED(small_writes_fit_in_the_staging_memory_that_they_reserved),
    NAMED(sizes_at_each_edge_of_a_budget_arrive_whole),
    NAMED(each_usage_has_its_own_masks),
    NAMED(the_copies_are_a_batch_that_does_not_wait_for_the_screen),
    NAMED(a_create_that_fails_leaves_nothing_behind),
    NAMED(a_filled_buffer_is_the_same_on_either_road),
    NAMED(filling_a_buffer_spares_what_the_gpu_wrote_beside_it),
    NAMED(the_list_stays_short_while_targets_come_and_go_with_no_frame),
    NAMED(only_past_the_budget_does_it_submit_and_wait),
    NAMED(of_any_two_writes_the_later_wins_whatever_comes_between),
    NAMED(staging_comes_after_a_fill_and_keeps_the_rest),
    NAMED(staging_takes_its_memory_on_first_use_and_waits_only_for_many_gaps),
    NAMED(an_empty_rectangle_writes_nothing),
    NAMED(small_filled_buffers_and_small_results_stay_small),
    NAMED(a_result_comes_back_in_every_frame),
    NAMED(ending_a_frame_creates_nothing),
    NAMED(compressed_layers_come_back_with_padded_rows),
    NAMED(a_retired_handle_outlasts_its_writes_and_a_zero_is_retired_too),
    NAMED(after_a_drain_no_write_is_waiting),
    NAMED(a_target_may_go_while_its_writes_wait),
    NAMED(a_target_may_go_before_staging_finish),
    NAMED(staging_works_again_after_any_submit_has_failed),
    NAMED(a_failure_loses_no_earlier_write),
    NAMED(an_image_over_the_budget_goes_in_pieces),
    NAMED(images_have_their_own_pair_of_barriers_and_only_an_overlap_adds_one),
    NAMED(a_level_is_one_copy_and_a_steady_video_allocates_nothing),
    NAMED(glyphs_in_any_order_need_no_barrier_unless_they_overlap),
    NAMED(the_stages_narrow_the_barriers_and_a_new_image_waits_for_no_shader),
    NAMED(an_attachment_with_a_textures_usage_starts_as_zeros),
    NAMED(images_that_come_and_go_with_no_frame_leave_nothing_in_the_list),
    NAMED(anything_retired_goes_after_its_frame_and_no_later),
};

int main(int argc, char** argv)
{
    return run_one(TESTS, argc, argv);
}
