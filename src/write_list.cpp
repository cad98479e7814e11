// The writes that are waiting for a submit: finding their targets, and finding their overlaps.

#include "write_list.h"
#include "log.h"

#include <stdlib.h>
#include <string.h>

// ---- Targets, by their handles

// The link that leads to this target, or else the empty link at the end of its bucket.
static uint32_t* find(WriteList* list, VkBuffer buffer, VkImage image)
{
    const uint64_t hash = ((uint64_t)buffer | (uint64_t)image) * 0x9E3779B97F4A7C15 >> 32;
    uint32_t* link = (uint32_t*)list->buckets.items + (uint32_t)hash % list->buckets.capacity;
    while (*link && (target_at(list, *link - 1)->buffer != buffer ||
                     target_at(list, *link - 1)->image != image))
        link = &target_at(list, *link - 1)->next_in_bucket;
    return link;
}

static void fill_buckets(WriteList* list)
{
    memset(list->buckets.items, 0, list->buckets.capacity * sizeof(uint32_t));
    for (uint32_t link = 1; link <= list->targets.count; link++) {
        WriteTarget* target = target_at(list, link - 1);
        target->next_in_bucket = 0;
        if (target->buffer || target->image)
            *find(list, target->buffer, target->image) = link;
    }
}

uint32_t write_list_target(WriteList* list, VkBuffer buffer, VkImage image)
{
    uint32_t* link = find(list, buffer, image);
    if (!*link) {
        *link = ++list->targets.count;
        *target_at(list, *link - 1) = {buffer, image};
    }
    return *link - 1;
}

void write_list_open(WriteList* list, const Buffer* buffer, VkDeviceSize staging_room)
{
    const uint64_t index = write_list_target(list, buffer->handle, VK_NULL_HANDLE);
    target_at(list, index)->usage |= buffer->usage;
    target_at(list, index)->mapped |= buffer->mapped != nullptr;
    list->open = buffer->handle;
    list->open_start = index << OFFSET_BITS;
    const uint32_t others = list->targets.count + list->rectangles.count;
    const uint32_t within_budget = list->bytes.count + WRITE_BUDGET - list->size;
    list->most_ranges = AT_MOST(list->ranges.capacity, MAX_WAITING_WRITES - others);
    list->most_bytes =
        (uint32_t)AT_MOST(AT_MOST(list->bytes.capacity, within_budget), staging_room);
}

void write_list_cancel(WriteList* list, VkBuffer buffer, VkImage image)
{
    uint32_t* link = list->targets.count ? find(list, buffer, image) : nullptr;
    if (link && *link) {
        WriteTarget* target = target_at(list, *link - 1);
        *link = target->next_in_bucket;
        *target = {};
        list->open = VK_NULL_HANDLE; // a new buffer may get the same handle
    }
}

// ---- Room. The arrays are kept from frame to frame, so a steady load allocates nothing.

// Sorting needs two more arrays. A range can cut another in two, so each is twice as long.
constexpr size_t RANGE_WITH_ROOM = 5 * sizeof(WriteRange);

static bool grow(WriteArray* array, uint32_t wanted, size_t item_size)
{
    if (wanted <= array->capacity)
        return true;
    const uint32_t capacity = AT_LEAST(wanted, 2 * array->capacity);
    void* items = realloc(array->items, capacity * item_size);
    if (!items)
        return log_trouble(TROUBLE_MEMORY, "out of memory for the list of waiting writes");
    *array = {items, array->count, capacity};
    return true;
}

bool write_list_reserve(WriteList* list, uint32_t ranges, uint32_t rectangles, uint32_t bytes)
{
    list->open = VK_NULL_HANDLE;
    const uint32_t targets = list->targets.count + 1;
    if (targets > list->buckets.capacity) {
        TRY(grow(&list->targets, targets, sizeof(WriteTarget)) &&
            grow(&list->transitions, targets, sizeof(VkImageMemoryBarrier)) &&
            grow(&list->buckets, targets, sizeof(uint32_t)));
        fill_buckets(list);
    }
    return grow(&list->ranges, list->ranges.count + ranges, RANGE_WITH_ROOM) &&
           grow(&list->rectangles, list->rectangles.count + rectangles, sizeof(WriteRectangle)) &&
           grow(&list->bytes, list->bytes.count + bytes, 1);
}

static void empty(WriteArray* array)
{
    if (array->count >= array->capacity / 8)
        array->idle_frames = 0;
    array->count = 0;
}

void write_list_clear(WriteList* list)
{
    if (list->targets.count == 0)
        return;
    empty(&list->targets);
    empty(&list->ranges);
    empty(&list->rectangles);
    empty(&list->bytes);
    fill_buckets(list);
    list->size = list->last_barrier = 0;
    list->last_end = 0;
    list->needs_sorting = false;
    list->open = VK_NULL_HANDLE;
}

static void release(WriteArray* array)
{
    free(array->items);
    *array = {};
}

static void trim(WriteArray* array, uint32_t most)
{
    if (array->items && array->idle_frames++ >= most)
        release(array);
}

void write_list_trim(WriteList* list, uint32_t most)
{
    trim(&list->ranges, most);
    trim(&list->rectangles, most);
    trim(&list->bytes, most);
    trim(&list->targets, most);
    if (list->transitions.items && !list->targets.items) {
        release(&list->transitions);
        release(&list->buckets);
    }
}

// ---- Ranges of buffers. A merge sort puts them in order, and cuts them where they overlap.

static uint64_t end_of(const WriteRange* range)
{
    return range->start + range->size;
}

// Both lists are in order, and neither has an overlap within it. Where they overlap, `late` wins.
static WriteRange* merge(WriteRange* early, const WriteRange* early_end, const WriteRange* late,
                         const WriteRange* late_end, WriteRange* out)
{
    while (early < early_end && late < late_end) {
        if (end_of(early) <= late->start) {
            *out++ = *early++;
        } else if (end_of(late) <= early->start) {
            *out++ = *late++;
        } else { // keep what sticks out on either side of the later range
            if (early->start < late->start)
                *out++ = {early->start, (uint32_t)(late->start - early->start), early->from,
                          early->source};
            const uint32_t gone = (uint32_t)AT_MOST(end_of(late) - early->start, early->size);
            *early = {early->start + gone, early->size - gone, early->from + gone, early->source};
            early += early->size == 0;
        }
    }
    while (early < early_end)
        *out++ = *early++;
    while (late < late_end)
        *out++ = *late++;
    return out;
}

// Returns the end of what it has put in `out`.
static WriteRange* sort(const WriteRange* in, uint32_t count, WriteRange* out, WriteRange* spare)
{
    if (count == 1) {
        *out = *in;
        return out + 1;
    }
    WriteRange* middle = sort(in, count / 2, spare, out);
    const WriteRange* end = sort(in + count / 2, count - count / 2, middle, out);
    return merge(spare, middle, middle, end, out);
}

// A radix sort: one pass for each eight bits in which the starts differ. On a long list it is
// several times faster than the merge sort, but it cannot cut. It returns null if it finds an
// overlap.
static const WriteRange* sort_quickly(const WriteRange* in, uint32_t count, WriteRange* room)
{
    uint64_t differing = 0;
    for (const WriteRange* each = in; each < in + count; each++)
        differing |= each->start ^ in->start;
    for (uint32_t shift = 0; differing; shift++) {
        if (!(differing >> shift & 1))
            continue;
        differing &= ~(255ull << shift);
        uint32_t places[257] = {};
        for (const WriteRange* each = in; each < in + count; each++)
            places[(each->start >> shift & 255) + 1]++;
        for (uint32_t digit = 1; digit < 256; digit++)
            places[digit] += places[digit - 1];
        WriteRange* out = in == room ? room + count : room;
        for (const WriteRange* each = in; each < in + count; each++)
            out[places[each->start >> shift & 255]++] = *each;
        in = out;
    }
    for (const WriteRange* each = in + 1; each < in + count; each++)
        if (each->start < end_of(each - 1))
            return nullptr;
    return in;
}

SortedRanges write_list_sort(WriteList* list)
{
    static_assert(sizeof(VkBufferCopy) <= sizeof(WriteRange));
    const uint32_t count = list->ranges.count;
    WriteRange* ranges = (WriteRange*)list->ranges.items;
    WriteRange* room = ranges + count;
    WriteRange* spare = room + (size_t)2 * count;
    const WriteRange* first = ranges;
    const WriteRange* end = room;
    if (list->needs_sorting) {
        first = count > 32 ? sort_quickly(ranges, count, room) : nullptr;
        end = first ? first + count : sort(ranges, count, room, spare);
    }
    return {first ? first : room, end, (const uint8_t*)list->bytes.items, (VkBufferCopy*)spare};
}

// ---- Rectangles of images. They are not cut; a barrier keeps those that overlap in order.

static bool overlap(const VkBufferImageCopy& a, const VkBufferImageCopy& b)
{
    const int32_t right = b.imageOffset.x - a.imageOffset.x;
    const int32_t down = b.imageOffset.y - a.imageOffset.y;
    return down < (int32_t)a.imageExtent.height && -down < (int32_t)b.imageExtent.height &&
           right < (int32_t)a.imageExtent.width && -right < (int32_t)b.imageExtent.width &&
           a.imageSubresource.mipLevel == b.imageSubresource.mipLevel;
}

// Whether `b` is the rows just below `a`, in the image and in the staging buffer.
static bool continues(const WriteRectangle& a, const WriteRectangle& b, uint32_t texel_size)
{
    const VkExtent3D size = a.copy.imageExtent;
    return a.target == b.target && a.source == b.source && size.width == b.copy.imageExtent.width &&
           a.copy.imageSubresource.mipLevel == b.copy.imageSubresource.mipLevel &&
           a.copy.imageOffset.x == b.copy.imageOffset.x &&
           a.copy.imageOffset.y + (int32_t)size.height == b.copy.imageOffset.y &&
           b.copy.bufferOffset - a.copy.bufferOffset ==
               (VkDeviceSize)size.width * size.height * texel_size;
}

void write_list_add_rectangle(WriteList* list, WriteRectangle rectangle, uint32_t texel_size)
{
    WriteRectangle* all = (WriteRectangle*)list->rectangles.items;
    WriteTarget* target = target_at(list, rectangle.target);
    rectangle.previous = target->last_rectangle;

    // Rectangles that come in reading order cannot overlap. Others are compared with each before.
    const VkBufferImageCopy& copy = rectangle.copy;
    const uint64_t first = (uint64_t)copy.imageSubresource.mipLevel << 48 |
                           (uint64_t)copy.imageOffset.y << 24 | (uint64_t)copy.imageOffset.x;
    const uint64_t last =
        first + ((copy.imageExtent.height - 1ull) << 24) + copy.imageExtent.width - 1;
    uint32_t link = first > target->furthest ? 0 : rectangle.previous;
    target->furthest = AT_LEAST(target->furthest, last);
    for (; link > list->last_barrier && !rectangle.after_barrier; link = all[link - 1].previous)
        rectangle.after_barrier = overlap(all[link - 1].copy, copy);

    const uint32_t count = list->rectangles.count;
    if (rectangle.after_barrier) {
        list->last_barrier = count;
    } else if (count > 0 && continues(all[count - 1], rectangle, texel_size)) {
        all[count - 1].copy.imageExtent.height += rectangle.copy.imageExtent.height;
        return;
    }
    all[count] = rectangle;
    target->last_rectangle = ++list->rectangles.count;
}
