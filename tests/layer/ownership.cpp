// The rules for a buffer that a copy has written. A barrier must come before any read, and a read
// on another queue family needs a release, then a wait, then an acquire that matches.

#include "layer.h"

struct Written {
    uint32_t owner;
    VkAccessFlags visible_to;
    uint64_t released_in; // a submit, while the acquire is outstanding
    VkBufferMemoryBarrier release;
};

static std::map<VkBuffer, Written> written;

void ownership_forget(VkBuffer buffer)
{
    written.erase(buffer);
}

void ownership_copy(const Submit& submit, VkBuffer target)
{
    if (written[target].released_in)
        complain("a buffer was released and never acquired");
    written[target] = {submit.family};
}

static void acquire(const Submit& submit, Written* state, const VkBufferMemoryBarrier& barrier)
{
    const auto terms = [](const VkBufferMemoryBarrier& b) {
        return std::tuple(b.srcQueueFamilyIndex, b.dstQueueFamilyIndex, b.offset, b.size);
    };
    if (!state->released_in || terms(state->release) != terms(barrier))
        complain("an acquire has no release to match it");
    else if (!is_ordered_after(submit, state->released_in))
        complain("an acquire does not wait for its release");
    *state = {submit.family, barrier.dstAccessMask};
}

void ownership_barrier(const Submit& submit, VkPipelineStageFlags source_stage,
                       const VkBufferMemoryBarrier& barrier)
{
    const bool covers_copies =
        (source_stage & (VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_ALL_COMMANDS_BIT)) &&
        (barrier.srcAccessMask & (VK_ACCESS_TRANSFER_WRITE_BIT | VK_ACCESS_MEMORY_WRITE_BIT));
    const bool hands_over = barrier.srcQueueFamilyIndex != barrier.dstQueueFamilyIndex;
    for (auto& [buffer, state] : written) {
        if (barrier.buffer && barrier.buffer != buffer)
            continue;
        if (hands_over && submit.family == barrier.dstQueueFamilyIndex)
            acquire(submit, &state, barrier);
        else if (covers_copies && submit.family == state.owner && hands_over)
            state = {state.owner, 0, submit.number, barrier};
        else if (covers_copies && submit.family == state.owner)
            state.visible_to |= barrier.dstAccessMask;
    }
}

void ownership_read(uint32_t family, VkBuffer buffer, VkAccessFlags access)
{
    if (!written.count(buffer))
        return;
    const Written& state = written[buffer];
    if (family != VK_QUEUE_FAMILY_IGNORED && (family != state.owner || state.released_in))
        complain("a buffer is read by a queue family that has not acquired it");
    else if (!(state.visible_to & (access | VK_ACCESS_MEMORY_READ_BIT)))
        complain("a buffer is read with no barrier after the copy that wrote it");
}
