// The rules for bytes that a copy has written.
//
// The GPU may read them after a barrier, or in a submit that follows a wait for the copy. The CPU
// needs both a barrier and a wait. Another queue family needs a release, a wait and an acquire.

#include "layer.h"

struct Written {
    VkDeviceSize start, end;
    uint32_t owner;
    uint64_t submit; // of the copy, or of the release or acquire since
    VkAccessFlags visible_to;
    bool released; // and not yet acquired
    VkBufferMemoryBarrier release;
};

static std::map<VkBuffer, std::vector<Written>> written;

void ownership_forget(VkBuffer buffer)
{
    written.erase(buffer);
}

static VkDeviceSize end_of(const VkDescriptorBufferInfo& range)
{
    return range.range == VK_WHOLE_SIZE ? VK_WHOLE_SIZE : range.offset + range.range;
}

static bool overlap(const Written& piece, const VkDescriptorBufferInfo& range)
{
    return piece.start < end_of(range) && range.offset < piece.end;
}

// Afterwards each piece of the buffer is wholly inside the range or wholly outside.
static std::vector<Written>& split_at(const VkDescriptorBufferInfo& range)
{
    std::vector<Written>& pieces = written[range.buffer];
    for (const VkDeviceSize edge : {range.offset, end_of(range)}) {
        for (size_t i = 0; i < pieces.size(); i++) {
            if (pieces[i].start < edge && edge < pieces[i].end) {
                pieces.push_back(pieces[i]);
                pieces[i].end = pieces.back().start = edge;
            }
        }
    }
    return pieces;
}

void ownership_copy(const Submit& submit, VkDescriptorBufferInfo range)
{
    std::vector<Written>& pieces = split_at(range);
    for (const Written& piece : pieces)
        if (piece.released && overlap(piece, range))
            complain("a buffer was released and never acquired");
    std::erase_if(pieces, [&](const Written& piece) { return overlap(piece, range); });
    pieces.push_back({range.offset, end_of(range), submit.family, submit.number});
}

// The stages in which each kind of read happens here.
static VkPipelineStageFlags stages_of(VkAccessFlags access)
{
    if (access & VK_ACCESS_HOST_READ_BIT)
        return VK_PIPELINE_STAGE_HOST_BIT;
    if (access & VK_ACCESS_TRANSFER_READ_BIT)
        return VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const bool input = access & (VK_ACCESS_INDEX_READ_BIT | VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT);
    if (access & VK_ACCESS_INDIRECT_COMMAND_READ_BIT)
        return VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT | VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT |
               VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    // Which shader reads a descriptor is not followed, so a barrier for any of them will do.
    const VkPipelineStageFlags shaders =
        VK_PIPELINE_STAGE_VERTEX_SHADER_BIT | VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT |
        VK_PIPELINE_STAGE_TESSELLATION_CONTROL_SHADER_BIT | VK_PIPELINE_STAGE_GEOMETRY_SHADER_BIT |
        VK_PIPELINE_STAGE_TESSELLATION_EVALUATION_SHADER_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
    return (input ? VkFlags(VK_PIPELINE_STAGE_VERTEX_INPUT_BIT) : shaders) |
           VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT | VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
}

static VkAccessFlags made_visible(VkPipelineStageFlags stages, VkAccessFlags access)
{
    VkAccessFlags visible = 0;
    for (VkAccessFlags bit = 1; bit <= VK_ACCESS_HOST_READ_BIT; bit <<= 1)
        if ((access & (bit | VK_ACCESS_MEMORY_READ_BIT)) && (stages & stages_of(bit)))
            visible |= bit;
    return visible;
}

static void check_acquire(const Submit& submit, const Written& piece,
                          const VkBufferMemoryBarrier& barrier)
{
    const auto terms = [](const VkBufferMemoryBarrier& b) {
        return std::tuple(b.srcQueueFamilyIndex, b.dstQueueFamilyIndex, b.offset, b.size);
    };
    // An acquire happens in no stage, so only a wait that holds back all of them comes before it.
    const VkFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT;
    if (!piece.released || terms(piece.release) != terms(barrier))
        complain("an acquire has no release to match it");
    else if (!is_ordered_after(submit, piece.submit, all))
        complain("an acquire does not wait for its release");
}

void ownership_barrier(const Submit& submit, VkPipelineStageFlags from, VkPipelineStageFlags to,
                       const VkBufferMemoryBarrier& barrier)
{
    const bool covers_copies =
        (from & (VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_ALL_COMMANDS_BIT)) &&
        (barrier.srcAccessMask & (VK_ACCESS_TRANSFER_WRITE_BIT | VK_ACCESS_MEMORY_WRITE_BIT));
    const bool hands_over = barrier.srcQueueFamilyIndex != barrier.dstQueueFamilyIndex;
    const VkAccessFlags visible = made_visible(to, barrier.dstAccessMask);
    for (const auto& entry : written) {
        if (barrier.buffer && barrier.buffer != entry.first)
            continue;
        const VkDescriptorBufferInfo range = {entry.first, barrier.offset, barrier.size};
        for (Written& piece : split_at(range)) {
            if (!overlap(piece, range))
                continue;
            if (hands_over && submit.family == barrier.dstQueueFamilyIndex) {
                check_acquire(submit, piece, barrier);
                piece = {piece.start, piece.end, submit.family, submit.number, visible};
            } else if (covers_copies && submit.family == piece.owner && hands_over) {
                piece = {piece.start, piece.end, piece.owner, submit.number, 0, true, barrier};
            } else if (covers_copies && submit.family == piece.owner) {
                piece.visible_to |= visible;
            }
        }
    }
}

// A shader may have overwritten these bytes, and its writes are not followed.
void ownership_shader_write(VkDescriptorBufferInfo range)
{
    std::erase_if(split_at(range), [&](const Written& piece) { return overlap(piece, range); });
}

void ownership_read(const Submit* submit, VkDescriptorBufferInfo range, VkAccessFlags access)
{
    for (const Written& piece : written[range.buffer]) {
        if (!overlap(piece, range))
            continue;
        const bool barrier = piece.visible_to & access;
        if (!submit && !(barrier && is_finished(piece.submit)))
            complain("the CPU reads a copy's bytes without both a barrier and a wait");
        else if (submit && (submit->family != piece.owner || piece.released))
            complain("a buffer is read by a queue family that has not acquired it");
        else if (submit && !barrier &&
                 !is_ordered_after(*submit, piece.submit,
                                   stages_of(access) | VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT))
            complain("a copy's bytes are read with neither a barrier nor a wait");
    }
}
