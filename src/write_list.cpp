// The writes that are waiting for a submit: one list in the order of the calls, and one sort.
//
// The rule: of two calls that overlap, the later one wins. The sort applies it by cutting spans.
// Destroying a target is a call that covers the whole target, so the same rule cancels its writes,
// and spares those of a new target that gets the same handle.

#include "write_list.h"
#include "log.h"

#include <stdlib.h>
#include <string.h>

// ---- A merge sort, which cuts spans where they overlap

static WriteSpan span_of(const WriteList* list, uint32_t number)
{
    const WriteCall* call = &list->calls[number];
    if (call->buffer)
        return {(uint64_t)call->buffer, call->start, call->end, number, false};
    if (call->kind == WRITE_DESTROY)
        return {(uint64_t)call->image, call->start, call->end, number, true};
    // A rectangle cannot be cut. So its span is a single point, which no other rectangle shares.
    const uint64_t point = call->start * list->count + number;
    return {(uint64_t)call->image, point, point + 1, number, true};
}

static bool lies_before(const WriteSpan* a, const WriteSpan* b)
{
    if (a->of_image != b->of_image)
        return b->of_image;
    if (a->target != b->target)
        return a->target < b->target;
    return a->end <= b->start;
}

// Both lists are in order, and neither has an overlap within it. Where they overlap, `late` wins.
static WriteSpan* merge(WriteSpan* early, const WriteSpan* early_end, const WriteSpan* late,
                        const WriteSpan* late_end, WriteSpan* out)
{
    while (early < early_end && late < late_end) {
        if (lies_before(early, late)) {
            *out++ = *early++;
        } else if (lies_before(late, early)) {
            *out++ = *late++;
        } else { // keep only what sticks out on either side of the later span
            if (early->start < late->start) {
                *out = *early;
                out++->end = late->start;
            }
            if (early->end > late->end)
                early->start = late->end;
            else
                early++;
        }
    }
    while (early < early_end)
        *out++ = *early++;
    while (late < late_end)
        *out++ = *late++;
    return out;
}

// Sorts `count` calls into `out`, and returns the end of that. Each call may cut one span in two,
// so `out` and `spare` each need room for twice as many spans.
static WriteSpan* sort(const WriteList* list, uint32_t first, uint32_t count, WriteSpan* out,
                       WriteSpan* spare)
{
    if (count == 1) {
        *out = span_of(list, first);
        return out + 1;
    }
    WriteSpan* middle = sort(list, first, count / 2, spare, out);
    const WriteSpan* end = sort(list, first + count / 2, count - count / 2, middle, out);
    return merge(spare, middle, middle, end, out);
}

// A call is needed if it still has a span. A destroy has done its work once the spans are sorted.
static void find_needed_calls(WriteList* list)
{
    for (uint32_t i = 0; i < list->count; i++) {
        list->calls[i].is_needed = false;
        list->calls[i].starts_round = false;
        list->calls[i].overlapped_by = NO_WRITE_CALL;
    }
    WriteSpan *kept = list->spans, *first_image = list->spans;
    const WriteSpan* end =
        list->count ? sort(list, 0, list->count, list->spans, (WriteSpan*)list->scratch) : kept;
    for (const WriteSpan* span = list->spans; span < end; span++) {
        if (list->calls[span->call].kind == WRITE_DESTROY)
            continue;
        list->calls[span->call].is_needed = true;
        first_image += !span->of_image;
        *kept++ = *span;
    }
    list->buffers = {list->spans, first_image};
    list->images = {first_image, kept};
}

// ---- Rectangles that overlap

static int32_t right_of(VkRect2D area)
{
    return area.offset.x + (int32_t)area.extent.width;
}

static void note_overlap(WriteList* list, uint32_t one, uint32_t other)
{
    WriteCall* earlier = &list->calls[AT_MOST(one, other)];
    const uint32_t later = AT_LEAST(one, other);
    const VkRect2D under = earlier->area, over = list->calls[later].area;
    if (over.offset.x <= under.offset.x && right_of(over) >= right_of(under) &&
        over.offset.y <= under.offset.y && list->calls[later].end >= earlier->end)
        earlier->is_needed = false;
    earlier->overlapped_by = AT_MOST(earlier->overlapped_by, later);
}

// The spans are in the reading order of the rectangles' first texels. So each rectangle is compared
// only with those that start within its rows. This runs backwards, to know where each row ends.
//
// A rectangle with very many such neighbours is taken to overlap, and gets a round of its own. That
// may be a barrier too many, but comparing them all would take quadratic time.
constexpr uint32_t MOST_NEIGHBOURS = 128;

static void find_overlaps(WriteList* list)
{
    const WriteSpan* next_row = nullptr; // the first rectangle that starts in a later row
    for (const WriteSpan* span = list->images.end; span > list->images.first;) {
        WriteCall* call = &list->calls[(--span)->call];
        const WriteSpan* other = span + 1;
        const auto starts_within_rows = [&] {
            return other < list->images.end && other->target == span->target &&
                   list->calls[other->call].start < call->end;
        };
        if (!starts_within_rows() || list->calls[other->call].area.offset.y != call->area.offset.y)
            next_row = other;
        for (uint32_t count = 0; call->is_needed && starts_within_rows(); count++) {
            if (count == MOST_NEIGHBOURS) {
                call->starts_round = true;
                call->overlapped_by = span->call + 1;
                break;
            }
            const VkRect2D area = list->calls[other->call].area;
            const bool is_further_right = area.offset.x >= right_of(call->area);
            if (!is_further_right && right_of(area) > call->area.offset.x)
                note_overlap(list, span->call, other->call);
            other = is_further_right && other < next_row ? next_row : other + 1;
        }
    }
}

static void make_rounds(WriteList* list)
{
    uint32_t round = 0, next_round = 0; // the first call that must wait for those before it
    for (uint32_t i = 0; i < list->count; i++) {
        WriteCall* call = &list->calls[i];
        const bool is_copy = call->is_needed && call->image && call->kind == WRITE_COPY;
        call->starts_round = is_copy && (call->starts_round || i >= next_round);
        if (call->starts_round) {
            round = i;
            next_round = call->first_in_round = NO_WRITE_CALL;
        }
        call->round = is_copy ? round : NO_WRITE_CALL;
        next_round = is_copy ? AT_MOST(next_round, call->overlapped_by) : next_round;
    }
    for (const WriteSpan* span = list->images.end; span > list->images.first;) {
        WriteCall* call = &list->calls[(--span)->call];
        if (call->round != NO_WRITE_CALL) {
            call->next_in_round = list->calls[call->round].first_in_round;
            list->calls[call->round].first_in_round = span->call;
        }
    }
}

void write_list_sort(WriteList* list)
{
    find_needed_calls(list);
    if (list->images.first == list->images.end)
        return;
    find_overlaps(list);
    make_rounds(list);
}

// ---- The list itself. It keeps its arrays, so a steady load allocates nothing.

static bool resize(void* array, size_t count, size_t item_size)
{
    void* items;
    memcpy(&items, array, sizeof(items));
    items = realloc(items, count * item_size);
    if (!items)
        return log_trouble(TROUBLE_MEMORY, "out of memory for the list of waiting writes");
    memcpy(array, &items, sizeof(items));
    return true;
}

// A full list first drops the calls that are not needed, and grows only if that frees too little.
// So it stays short while targets come and go, even if no frame comes.
static bool make_room(WriteList* list, uint32_t more)
{
    find_needed_calls(list);
    uint32_t count = 0;
    for (uint32_t i = 0; i < list->count; i++)
        if (list->calls[i].is_needed)
            list->calls[count++] = list->calls[i];
    list->count = count;

    const uint32_t capacity = 2 * (count + more);
    if (capacity <= list->capacity)
        return true;
    static_assert(sizeof(VkImageMemoryBarrier) >=
                      AT_LEAST(2 * sizeof(WriteSpan), sizeof(VkBufferImageCopy)),
                  "the scratch holds any of these");
    TRY(resize(&list->calls, capacity, sizeof(WriteCall)) &&
        resize(&list->spans, capacity, 2 * sizeof(WriteSpan)) &&
        resize(&list->scratch, capacity, sizeof(VkImageMemoryBarrier)));
    list->capacity = capacity;
    return true;
}

bool write_list_reserve(WriteList* list, uint32_t calls, uint32_t bytes)
{
    if (list->byte_count + bytes > list->byte_capacity) {
        const uint32_t capacity = 2 * (list->byte_count + bytes);
        TRY(resize(&list->bytes, capacity, 1));
        list->byte_capacity = capacity;
    }
    // One place is kept free, for a destroy.
    return list->count + calls < list->capacity || make_room(list, calls);
}

uint32_t write_list_add_bytes(WriteList* list, const void* data, uint32_t size)
{
    memcpy(list->bytes + list->byte_count, data, size);
    list->byte_count += size;
    return list->byte_count - size;
}

// Whether `call` has the rows just below those of `last`, in the image and in staging memory.
static bool continues_rows(const WriteCall* last, const WriteCall& call)
{
    return call.image && call.kind == WRITE_COPY && call.image == last->image &&
           call.source.buffer == last->source.buffer &&
           call.source.offset == last->source.offset + last->size &&
           call.start == last->end + (uint32_t)last->area.offset.x && call.area.offset.y > 0 &&
           call.area.extent.width == last->area.extent.width;
}

void write_list_add(WriteList* list, const WriteCall& call)
{
    list->total_writes++;
    list->total_size += call.size;
    if (list->count == 0 || !continues_rows(&list->calls[list->count - 1], call)) {
        list->calls[list->count++] = call;
        return;
    }
    WriteCall* last = &list->calls[list->count - 1];
    last->area.extent.height += call.area.extent.height;
    last->size += call.size;
    last->end = call.end;
}

void write_list_cancel(WriteList* list, VkBuffer buffer, VkImage image)
{
    if (!list || list->count == 0 || (!buffer && !image))
        return;
    list->calls[list->count++] = {
        .kind = WRITE_DESTROY, .buffer = buffer, .image = image, .end = UINT64_MAX};
    (void)write_list_reserve(list, 0, 0); // even if it cannot grow, dropping this call makes room
}

void write_list_clear(WriteList* list)
{
    if (list->total_writes >= list->capacity / 8 && list->byte_count >= list->byte_capacity / 8)
        list->idle_frames = 0;
    else if (++list->idle_frames > WRITE_IDLE_FRAMES)
        write_list_destroy(list);
    list->count = list->byte_count = list->total_writes = list->total_size = 0;
}

void write_list_destroy(WriteList* list)
{
    free(list->calls);
    free(list->bytes);
    free(list->spans);
    free(list->scratch);
    *list = {};
}
