// The rules for bytes that the CPU writes and a submit reads. They must have been flushed, and they
// must not change until the CPU has waited for that submit. No buffer may be destroyed before then.

#include "layer.h"

struct Snapshot {
    uint64_t submit;
    VkBuffer buffer;
    VkDeviceSize offset;
    std::vector<uint8_t> bytes;
};

static std::vector<Snapshot> snapshots;
static std::map<VkBuffer, std::map<uint32_t, uint64_t>> last_uses; // the submit on each queue

void in_flight_use(const Submit& submit, VkBuffer buffer)
{
    if (buffer && !buffer_exists(buffer))
        complain("a buffer is destroyed before the submit that uses it");
    else if (buffer)
        last_uses[buffer][submit.family] = submit.number;
}

void in_flight_forget(VkBuffer buffer)
{
    std::erase_if(snapshots, [&](const Snapshot& snapshot) { return snapshot.buffer == buffer; });
}

void in_flight_destroy(VkBuffer buffer)
{
    for (const auto& [family, submit] : last_uses[buffer])
        if (!is_finished(submit) && !fault_was_injected())
            complain("a buffer is destroyed while a submit that uses it is in flight");
    last_uses.erase(buffer);
    in_flight_forget(buffer);
}

bool in_flight_add(const Submit& submit, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size)
{
    const BufferView view = view_of(buffer);
    if (!view.bytes || offset >= view.size)
        return true;
    const uint8_t* start = view.bytes + offset;
    const uint8_t* end = start + std::min(size, view.size - offset);
    const bool seen = std::equal(start, end, as_the_gpu_sees(buffer) + offset);
    if (!seen && !setting_number("lose_flushes", 0))
        complain(
            "a submit reads bytes that the CPU wrote to non-coherent memory and did not flush");
    snapshots.push_back({submit.number, buffer, offset, {start, end}});
    return seen;
}

static bool has_changed(const Snapshot& snapshot)
{
    const BufferView view = view_of(snapshot.buffer);
    return !view.bytes ||
           !std::equal(snapshot.bytes.begin(), snapshot.bytes.end(), view.bytes + snapshot.offset);
}

void in_flight_check()
{
    std::erase_if(snapshots, [](const Snapshot& snapshot) { return is_finished(snapshot.submit); });
    if (std::erase_if(snapshots, has_changed))
        complain("a buffer changed while a submit that reads it was in flight");
}
