// usage: random SEED STEPS [window]
//
// Plays a user: makes a long, valid sequence of calls at random, and compares each picture and each
// buffer that comes back with a plain model. A frame that is drawn by hand shows words of buffers
// as rows of bits, and a scene is squares on a grid, so every pixel is known. It prints the
// formats that it has sampled.

#include "../support/copy.h"
#include "../unit/check.h"
#include "buffer.h"
#include "descriptors.h"
#include "device.h"
#include "device_memory.h"
#include "gpu_features.h"
#include "image.h"
#include "log.h"
#include "offscreen.h"
#include "paths.h"
#include "pipeline.h"
#include "random.vert.blocks.h"
#include "renderer.h"
#include "staging.h"
#include "target.h"
#include "wishes.h"
#include "writes.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <functional>
#include <list>
#include <map>
#include <set>
#include <utility>
#include <vector>

static const uint32_t SHADER[] = {
#include "random.vert.inc"
};

constexpr uint32_t SIDE = 32;
constexpr VkFlags VERTICES = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT,
                  INDICES = VK_BUFFER_USAGE_INDEX_BUFFER_BIT,
                  UNIFORM = VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT,
                  STORAGE = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
                  SOURCE = VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                  TARGET = VK_BUFFER_USAGE_TRANSFER_DST_BIT;

using Bytes = std::vector<uint8_t>;
using Pixels = std::array<std::array<uint8_t, SIDE>, SIDE>; // a bit each for red, green and blue

static Context ctx;

static bool one_in(uint32_t n)
{
    return below(n) == 0;
}

// Small numbers are as likely as large ones, and both ends come up often.
static size_t up_to(size_t most)
{
    return one_in(6) ? most * below(2) : std::min<size_t>(below(power_of_two(22)), below(most + 1));
}

static bool has_window_and_old_layer()
{
    return ctx.surface && ctx.instance.layer_version < vulkan_version(1, 3, 275);
}

// ---- What the GPU owes us

struct Owed {
    Readback picture;
    Pixels pixels;
    Buffer copy; // of a whole buffer, if not null
    Bytes bytes;
    uint64_t frame;
    int lit = 255; // the value of a channel that is on
};
static std::list<Owed> owed;

static bool holds(const Buffer& buffer, const Bytes& bytes)
{
    TRY(buffer_invalidate(&ctx, &buffer));
    return memcmp(buffer.mapped, bytes.data(), bytes.size()) == 0 ||
           log_error("a buffer of %zu bytes does not hold what was written", bytes.size());
}

static bool collect(size_t leave)
{
    for (; owed.size() > leave; owed.pop_front()) {
        Owed* first = &owed.front();
        TRY(readback_finish(&ctx, &first->picture));
        for (uint32_t i = 0; i < 3 * SIDE * SIDE; i++) {
            const uint32_t x = i / 3 % SIDE, y = i / 3 / SIDE;
            const int expected = first->pixels[y][x] >> i % 3 & 1 ? first->lit : 0;
            const int actual = first->picture.buffer.mapped[i / 3 * 4 + i % 3];
            if (abs(actual - expected) > 1)
                return log_error("frame %llu, pixel %u,%u: expected %d, actual %d",
                                 (unsigned long long)first->frame, x, y, expected, actual);
        }
        TRY(!first->copy.handle || holds(first->copy, first->bytes));
        readback_destroy(&ctx, &first->picture);
        buffer_destroy(&ctx, &first->copy);
    }
    return true;
}

// ---- Numbered objects, which are retired at any moment. The last frame finishes at any moment
// too.

struct Numbered {
    uint64_t number, frames; // it must outlive that many
};
static std::list<Numbered> numbered;
static uint64_t last_number, frames_finished;
static PFN_vkDeviceWaitIdle real_wait_idle;

static VkResult get_fence_status(VkDevice device, VkFence fence)
{
    if (frames_finished < ctx.frame_count && !one_in(4))
        return VK_NOT_READY;
    frames_finished = ctx.frame_count;
    return vkWaitForFences(device, 1, &fence, VK_TRUE, UINT64_MAX);
}

static VkResult wait_idle(VkDevice device)
{
    frames_finished = ctx.frame_count;
    return real_wait_idle(device);
}

static void destroy_numbered(Context*, const Numbered* object)
{
    CHECK(object->number, ==, numbered.front().number);
    const bool is_waited_for = object->frames + ctx.frames_in_flight <= ctx.frame_count + 1;
    CHECK(object->frames <= frames_finished || is_waited_for, ==, true);
    numbered.pop_front();
}

static bool retire_numbered()
{
    const bool in_frame = ctx.frames[ctx.frame_count % ctx.frames_in_flight].begun;
    while (one_in(3)) {
        Numbered object =
            numbered.emplace_back(Numbered{++last_number, ctx.frame_count + in_frame});
        TRY(RETIRE(&ctx, destroy_numbered, &object));
    }
    if (!one_in(300) || (in_frame && has_window_and_old_layer())) // which that would crash
        return true;
    TRY(device_drain(&ctx, true));
    return numbered.empty() || numbered.front().frames > ctx.frame_count ||
           log_error("device_drain keeps a retired object");
}

// ---- Writes. They act at the head of their frame, wherever they are called. So the model takes a
// frame's writes at its start, and the calls are put off until any moment of that frame.

static std::list<std::function<bool()>> put_off;
static bool writes_wait;
static std::map<VkBuffer, Buffer> unfinished; // by staging_finish

static bool call_some(bool all = false)
{
    for (; !put_off.empty() && (all || one_in(3)); put_off.pop_front())
        TRY(put_off.front()() && retire_numbered());
    for (; !unfinished.empty() && (all || one_in(8)); unfinished.erase(unfinished.begin()))
        TRY(staging_finish(&ctx, &unfinished.begin()->second,
                           VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT,
                           VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT));
    return retire_numbered();
}

// ---- Buffers

struct Data {
    Buffer buffer;
    VkFlags usage;
    BufferAccess access;
    Bytes bytes;
    size_t last_change;
};
static std::list<Data> all_data; // the first has every usage, and stays

static std::map<VkBuffer, uint64_t> retired; // each with the count of frames that had begun
static PFN_vkDestroyBuffer real_destroy;

static void note_destroy(VkDevice device, VkBuffer buffer, const VkAllocationCallbacks* allocator)
{
    retired.erase(buffer);
    real_destroy(device, buffer, allocator);
}

static void scramble(Data* data, size_t offset, size_t size)
{
    for (size_t i = 0; i < size; i += 8) {
        const uint64_t word = generator();
        memcpy(&data->bytes[offset + i], &word, std::min<size_t>(8, size - i));
    }
    data->last_change = offset + size * below(2);
}

// As another allocator's buffer would be described.
static Buffer as_given(const Buffer& buffer)
{
    return buffer.mapped || one_in(2)
               ? buffer
               : Buffer{.handle = buffer.handle, .size = buffer.size, .usage = buffer.usage};
}

// By buffer_write or by staging_write, which must keep one order between them.
static void write_later(const Data* data, size_t offset, size_t size)
{
    const uint8_t* start = data->bytes.data() + offset;
    writes_wait |= size > 0;
    put_off.emplace_back(
        [target = as_given(data->buffer), offset, bytes = Bytes(start, start + size)] {
            // Only a fence orders a staged copy after a frame, and see add_data for what forgets
            // one.
            const bool by_staging = one_in(5) && !has_window_and_old_layer();
            if (by_staging)
                unfinished[target.handle] = target;
            return (by_staging ? staging_write : buffer_write)(&ctx, &target, offset, bytes.data(),
                                                               bytes.size());
        });
}

// Now and then there are many small ones, which may lie apart, touch or overlap.
static void write_some(Data* data)
{
    const size_t total = data->bytes.size(), many = one_in(12), step = 1 + below(40);
    std::vector<size_t> places(many ? std::min<size_t>(total / step, 90) : below(4));
    for (size_t i = 0; i < places.size(); i++)
        places[i] = many ? i * step : up_to(total - 1);
    if (one_in(2))
        std::shuffle(places.begin(), places.end(), generator);
    const size_t each = step + below(3) - 1;
    for (const size_t offset : places) {
        const size_t size = many ? std::min(each, total - offset) : up_to(total - offset);
        scramble(data, offset, size);
        write_later(data, offset, size);
    }
}

static bool fill_mapped(Data* data)
{
    scramble(data, 0, data->bytes.size());
    memcpy(data->buffer.mapped, data->bytes.data(), data->bytes.size());
    return buffer_flush(&ctx, &data->buffer);
}

// All of it, in pieces.
static bool fill(Data* data)
{
    if (data->access == BUFFER_CPU_TO_GPU && (!(data->usage & TARGET) || one_in(2)))
        return fill_mapped(data);
    const size_t total = data->bytes.size();
    scramble(data, 0, total);
    for (size_t at = 0, size = 0; at < total; at += size) {
        size = one_in(2) ? total - at : up_to(total - at);
        write_later(data, at, size);
    }
    return true;
}

static bool has_addresses()
{
    return ctx.demo && !features_missing(&ctx, PATH_ADDRESS.needs);
}

static bool add_data()
{
    const bool first = all_data.empty();
    // After a present, an old layer may forget a fence, which is all that orders a copy and a later
    // buffer in the same memory. It stays quiet if the copy's barrier has named every usage.
    const bool forgets = has_window_and_old_layer();
    VkFlags usage = 0;
    while (!(usage & ~SOURCE))
        for (const VkFlags each : {VERTICES, INDICES, UNIFORM, STORAGE, SOURCE})
            usage |= first || forgets || one_in(3) ? each : 0;
    if (has_addresses() && one_in(3)) // a usage that needs a feature, and memory to match
        usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    const size_t size = first ? 4 << 16 : 16 + up_to(one_in(10) ? 3 << 19 : 5000);
    Data* data = &all_data.emplace_back(Data{.usage = usage, .bytes = Bytes(size)});
    const BufferAccess kinds[] = {BUFFER_GPU_ONLY, BUFFER_CPU_TO_GPU, BUFFER_GPU_TO_CPU};
    data->access = kinds[one_in(2) ? 0 : below(3)];
    if (data->access != BUFFER_CPU_TO_GPU || (one_in(2) && !forgets))
        data->usage |= TARGET;
    if (data->access == BUFFER_GPU_ONLY && one_in(2)) {
        data->usage = one_in(2) ? usage : data->usage;
        scramble(data, 0, size);
        writes_wait = true;
        TRY(buffer_create_filled(&ctx, &data->buffer, data->bytes.data(), size, data->usage));
    } else {
        TRY(buffer_create(&ctx, &data->buffer, size, data->usage, data->access));
        TRY(fill(data));
    }
    if (data->usage & TARGET)
        write_some(data);
    return true;
}

// ---- Textures. The model holds each channel as a whole number from 0 to 255.

struct Format {
    VkFormat format;
    const char* name;
    uint32_t channels;
    uint32_t bytes_each;            // of a channel; 0 if compressed
    uint32_t width = 1, height = 1; // of a block
};
#define FORMAT(name) VK_FORMAT_##name, #name
static const Format FORMATS[] = {{FORMAT(R8_UNORM), 1, 1},
                                 {FORMAT(R8G8_UNORM), 2, 1},
                                 {FORMAT(R8G8B8A8_UNORM), 4, 1},
                                 {FORMAT(R16_UNORM), 1, 2},
                                 {FORMAT(R16_SFLOAT), 1, 2},
                                 {FORMAT(R16G16_SFLOAT), 2, 2},
                                 {FORMAT(R16G16B16A16_SFLOAT), 4, 2},
                                 {FORMAT(R32_SFLOAT), 1, 4},
                                 {FORMAT(R32G32_SFLOAT), 2, 4},
                                 {FORMAT(R32G32B32A32_SFLOAT), 4, 4},
                                 {FORMAT(BC4_UNORM_BLOCK), 1, 0, 4, 4},
                                 {FORMAT(BC5_UNORM_BLOCK), 2, 0, 4, 4},
                                 {FORMAT(ETC2_R8G8B8_UNORM_BLOCK), 3, 0, 4, 4},
                                 {FORMAT(ASTC_5x4_UNORM_BLOCK), 4, 0, 5, 4},
                                 {FORMAT(ASTC_12x10_UNORM_BLOCK), 4, 0, 12, 10}};
static std::set<std::string> formats_sampled;
static bool compresses; // in this life

static bool is_float(const Format& format)
{
    return strstr(format.name, "FLOAT");
}

static const VkImageViewType VIEWS[] = {VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                        VK_IMAGE_VIEW_TYPE_CUBE};

struct Texture {
    Image image;
    VkSampler sampler;
    Format format;
    VkImageViewType view;
    std::vector<std::vector<std::vector<uint32_t>>> texels; // by layer and level; a byte a channel
    ImageWrite last;
};
static std::list<Texture> textures;

// Appends a block of one colour, which is about `word`, and returns the colour that it decodes to.
static uint32_t append_block(Bytes* bytes, const Format& format, uint32_t word)
{
    const bool is_etc = strstr(format.name, "ETC"), is_astc = strstr(format.name, "ASTC");
    if (is_astc) // a void-extent block, which ends in four channels of 16 bits
        bytes->insert(bytes->end(), {0xFC, 0xFD, 255, 255, 255, 255, 255, 255});
    uint32_t decoded = 0;
    for (uint32_t channel = 0; channel < format.channels; channel++) {
        const uint8_t value =
            uint8_t(is_etc ? (word >> 8 * channel & 15) * 17 : word >> 8 * channel);
        const float number = value;
        uint32_t bits = 0;
        memcpy(&bits, &number, 4);
        if (format.bytes_each == 2 && value)
            bits = (bits >> 13) - (112 << 10); // a 16-bit float
        // BC4 and BC5 have two end points for each channel, and indices that choose the first.
        const uint64_t stored = is_float(format) ? bits : value * 257u;
        const uint32_t size = format.bytes_each ? format.bytes_each : is_etc ? 1 : is_astc ? 2 : 8;
        bytes->insert(bytes->end(), (const uint8_t*)&stored, (const uint8_t*)&stored + size);
        decoded |= uint32_t(std::min(value + 2 * is_etc, 255)) << 8 * channel;
    }
    if (is_etc) // the first table, and its first modifier, which adds 2
        bytes->insert(bytes->end(), 5, 0);
    return decoded;
}

static void paint(Texture* texture, ImageWrite write)
{
    Bytes bytes;
    const Format& format = texture->format;
    const VkExtent2D level = image_level_size(&texture->image, write.level),
                     size = write.area.extent;
    const size_t padding = one_in(2) ? 0 : below(70);
    for (uint32_t top = 0; size.width && top < size.height; top += format.height) {
        bytes.insert(bytes.end(), top ? padding : 0, 0xAB);
        for (uint32_t left = 0; left < size.width; left += format.width) {
            const uint32_t word = append_block(&bytes, format, uint32_t(generator()));
            for (uint32_t y = top; y < std::min(top + format.height, size.height); y++)
                for (uint32_t x = left; x < std::min(left + format.width, size.width); x++)
                    texture->texels[write.layer][write.level]
                                   [(uint32_t(write.area.offset.y) + y) * level.width +
                                    uint32_t(write.area.offset.x) + x] = word;
        }
        if (top == 0 && (padding || one_in(2)))
            write.row_pitch = bytes.size() + padding;
    }
    texture->last = write;
    writes_wait |= !bytes.empty();
    const bool is_short = !write.layer && !padding && one_in(2);
    if (!is_short && size.width == level.width && size.height == level.height && one_in(2))
        write.area = WHOLE_LEVEL;
    put_off.emplace_back([image = texture->image, write, bytes, is_short]() mutable {
        write.pixels = bytes.data();
        return is_short ? image_write(&ctx, &image, write.level, write.area, write.pixels)
                        : image_write(&ctx, &image, write);
    });
}

static void paint_some(Texture* texture)
{
    const uint32_t across = texture->format.width, down = texture->format.height;
    for (uint32_t count = below(4); count > 0; count--) {
        const uint32_t level = below(texture->texels[0].size()),
                       layer = below(texture->texels.size());
        const VkExtent2D size = image_level_size(&texture->image, level);
        const uint32_t x = uint32_t(up_to(size.width - 1)) / across * across;
        const uint32_t y = uint32_t(up_to(size.height - 1)) / down * down;
        const uint32_t width = std::min(
            uint32_t(up_to(size.width - x) + across - 1) / across * across, size.width - x);
        const uint32_t height =
            std::min(uint32_t(up_to(size.height - y) + down - 1) / down * down, size.height - y);
        const VkRect2D area = {{int32_t(x), int32_t(y)}, {width, height}};
        paint(texture, {nullptr, level, layer, one_in(6) ? VkRect2D{.extent = size} : area});
        if (one_in(3) && y + height < size.height) // the row below
            paint(texture, {nullptr,
                            level,
                            layer,
                            {{area.offset.x, int32_t(y + height)},
                             {width, std::min(down, size.height - y - height)}}});
    }
}

static Format pick_format()
{
    const Format format = FORMATS[below(COUNT_OF(FORMATS))];
    VkFormatProperties offered;
    vkGetPhysicalDeviceFormatProperties(ctx.gpu.handle, format.format, &offered);
    const bool is_offered = offered.optimalTilingFeatures & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT;
    return is_offered && (compresses ? !format.bytes_each || one_in(4) : format.bytes_each)
               ? format
               : pick_format();
}

static bool add_texture(VkImageViewType view)
{
    Texture* texture = &textures.emplace_back(Texture{.format = pick_format(), .view = view});
    const bool is_flat = view == VK_IMAGE_VIEW_TYPE_2D, is_cube = view == VK_IMAGE_VIEW_TYPE_CUBE;
    const uint32_t most = is_flat && one_in(10) ? 400 : 40, width = 1 + below(most);
    const uint32_t layers = is_flat ? 1 : is_cube ? 6 : 1 + below(4);
    ImageInfo info = {texture->format.format, {width, is_cube ? width : 1 + below(most)}};
    while (std::max(width, info.size.height) >> info.levels && !one_in(3))
        info.levels++;
    info.usage = one_in(4) ? TEXTURE_USAGE | VK_IMAGE_USAGE_TRANSFER_SRC_BIT : 0;
    info.layers = (is_cube || layers == 1) && one_in(2) ? 0 : layers;
    info.view_type = !is_cube && is_flat == (layers == 1) && one_in(2) ? info.view_type : view;
    info.stages = one_in(2) ? VK_PIPELINE_STAGE_VERTEX_SHADER_BIT |
                                  below(2) * VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT
                            : 0;
    TRY(image_create(&ctx, &texture->image, info));
    const VkSamplerCreateInfo nearest = {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                         .maxLod = VK_LOD_CLAMP_NONE};
    VK_CREATE(vkCreateSampler, ctx.device.handle, &nearest, nullptr, &texture->sampler);
    texture->texels.resize(layers);
    for (uint32_t layer = 0; layer < layers; layer++) {
        for (uint32_t level = 0; level < std::max(info.levels, 1u); level++) {
            const VkExtent2D size = {std::max(width >> level, 1u),
                                     std::max(info.size.height >> level, 1u)};
            texture->texels[layer].emplace_back(size.width * size.height);
            if (!texture->format.bytes_each) // compressed, so undefined until now
                paint(texture, {nullptr, level, layer, {.extent = size}});
        }
    }
    writes_wait = true;
    paint_some(texture);
    return true;
}

static std::vector<const Texture*> textures_with(VkImageViewType view)
{
    std::vector<const Texture*> found;
    for (const Texture& texture : textures)
        if (texture.view == view)
            found.push_back(&texture);
    return found;
}

static bool retire_texture(std::list<Texture>::iterator texture)
{
    TRY(image_retire(&ctx, &texture->image) &&
        VK_RETIRE(&ctx, vkDestroySampler, &texture->sampler));
    TRY((!texture->image.handle && !texture->sampler) || log_error("what is retired is not zeros"));
    textures.erase(texture);
    return true;
}

static bool write_to_some()
{
    if (one_in(4))
        return true;
    for (Data& data : all_data)
        if ((data.usage & TARGET) && one_in(2))
            write_some(&data);
    for (Texture& texture : textures)
        if (one_in(2))
            paint_some(&texture);
    return textures.size() >= 8 || !one_in(3) || add_texture(VIEWS[below(3)]);
}

// ---- Letting go

static bool retire_some(bool in_frame)
{
    if (textures.size() > 1 && one_in(8))
        TRY(call_some(true) && retire_texture(std::next(textures.begin(), below(textures.size()))));
    for (auto data = std::next(all_data.begin()); data != all_data.end();) {
        if (!one_in(10)) {
            ++data;
            continue;
        }
        TRY(call_some(true));
        retired[data->buffer.handle] = ctx.frame_count + in_frame;
        TRY(buffer_retire(&ctx, &data->buffer) && !data->buffer.handle);
        TRY(buffer_retire(&ctx, &data->buffer));
        data = all_data.erase(data);
    }
    return true;
}

// A frame with writes keeps what was retired just before it, because a write may name that.
static void note_frame_submitted()
{
    for (auto& [buffer, begun] : retired)
        begun += writes_wait && begun + 1 == ctx.frame_count;
    writes_wait = false;
}

static bool check_retired_are_gone()
{
    for (const auto& [buffer, begun] : retired)
        if (begun + ctx.frames_in_flight <= ctx.frame_count)
            return log_error("a retired buffer has outlived its frames");
    return true;
}

static bool wait_and_destroy_some(bool all)
{
    TRY((one_in(2) || writes_submit(&ctx)) && device_drain(&ctx, true) && collect(0));
    writes_wait = false;
    while (textures.size() > !all && (all || one_in(2)))
        TRY(retire_texture(textures.begin()));
    for (auto data = all_data.begin(); data != all_data.end();) {
        TRY(data->access != BUFFER_GPU_TO_CPU || holds(data->buffer, data->bytes));
        TRY(data->access != BUFFER_CPU_TO_GPU || one_in(2) || fill_mapped(&*data));
        if (!all && (data == all_data.begin() || one_in(2))) {
            ++data;
            continue;
        }
        const VkBuffer handle = data->buffer.handle;
        if (handle &&
            one_in(2)) { // with nothing in flight, this must not keep it for a later frame
            retired[handle] = 0;
            TRY(buffer_retire(&ctx, &data->buffer));
            TRY(!retired.count(handle) || log_error("an idle context keeps a retired buffer"));
        }
        buffer_destroy(&ctx, &data->buffer);
        data = all_data.erase(data);
    }
    return true;
}

// ---- Frames drawn by hand

static const VkDescriptorSetLayoutBinding BINDINGS[] = {
    {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 3, VK_SHADER_STAGE_VERTEX_BIT},
    {1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, 1, VK_SHADER_STAGE_VERTEX_BIT},
    {2, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 2, VK_SHADER_STAGE_VERTEX_BIT},
    {3, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 2,
     VK_SHADER_STAGE_VERTEX_BIT}, // these follow VIEWS
    {4, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_VERTEX_BIT},
    {5, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_VERTEX_BIT},
};
static Descriptors descriptors;
static VkPipelineLayout layout;
static VkPipeline pipelines[2]; // opaque, and adding
static bool reversed;           // the depth of the first

struct Probe {
    uint32_t route, row, index, level, layer, x, y;
    float scale, brightness;
};
CHECK_BLOCK(Probe, Probe);

static bool create_pipelines()
{
    TRY(RETIRE(&ctx, descriptors_destroy, &descriptors) &&
        VK_RETIRE(&ctx, vkDestroyPipelineLayout, &layout));
    for (VkPipeline& pipeline : pipelines)
        TRY(VK_RETIRE(&ctx, vkDestroyPipeline, &pipeline));
    TRY(descriptors_create_sets(&ctx, &descriptors,
                                {BINDINGS, COUNT_OF(BINDINGS), ctx.frames_in_flight}));
    const VkPushConstantRange pushed = {VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(Probe)};
    const VkPipelineLayoutCreateInfo one_set = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                                nullptr,
                                                0,
                                                1,
                                                &descriptors.layout,
                                                1,
                                                &pushed};
    VK_CREATE(vkCreatePipelineLayout, ctx.device.handle, &one_set, nullptr, &layout);
    const VkVertexInputBindingDescription binding = {0, 4};
    const VkVertexInputAttributeDescription attribute = {0, 0, VK_FORMAT_R32_UINT};
    const VkPipelineVertexInputStateCreateInfo input = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        nullptr,
        0,
        1,
        &binding,
        1,
        &attribute};
    const VkPipelineInputAssemblyStateCreateInfo points = {
        VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO};
    const VkPipelineColorBlendAttachmentState adding = {.blendEnable = VK_TRUE,
                                                        .srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
                                                        .dstColorBlendFactor = VK_BLEND_FACTOR_ONE,
                                                        .colorWriteMask = 7};
    PipelineInfo info = {SHADER, sizeof(SHADER), &input, nullptr, 0, &points};
    const VkPipelineRasterizationStateCreateInfo plain = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
    info.rasterisation = one_in(2) ? &plain : nullptr;
    info.render_pass = one_in(2) ? ctx.target.render_pass : VK_NULL_HANDLE;
    info.colour_format = one_in(2) ? ctx.target.format : VK_FORMAT_UNDEFINED;
    info.samples = VkSampleCountFlagBits(below(2));
    reversed = one_in(2);
    TRY(pipeline_build(&ctx, &pipelines[0], layout, reversed ? &DEPTH_TEST_REVERSED : &DEPTH_TEST,
                       info));
    info.blend = &adding;
    return pipeline_build(&ctx, &pipelines[1], layout, nullptr, info);
}

struct Place {
    Data* data;
    Buffer buffer;
    size_t offset;
};

// Some bytes of a buffer with this usage, most often at the edge of its last change.
static Place pick(VkFlags usage, size_t alignment)
{
    std::vector<Data*> fitting;
    for (Data& data : all_data)
        if (data.usage & usage)
            fitting.push_back(&data);
    Data* data = fitting[below(fitting.size())];
    const size_t last = data->bytes.size() - 16;
    const size_t offset = one_in(4) ? up_to(last) : std::min(data->last_change, last);
    return {data, data->buffer, offset / alignment * alignment};
}

static bool copy_one_back(VkCommandBuffer commands, Owed* result)
{
    const Place place = pick(SOURCE, 1);
    result->bytes = place.data->bytes;
    TRY(buffer_create(&ctx, &result->copy, place.buffer.size, TARGET, BUFFER_GPU_TO_CPU));
    record_copy(commands, &place.buffer, &result->copy, place.buffer.size);
    return true;
}

// Aims at a texel, most often at a corner of the last write, and returns what it must hold.
static uint32_t pick_texel(const Texture* texture, Probe* probe)
{
    const bool anywhere = one_in(3);
    probe->level = anywhere ? below(texture->texels[0].size()) : texture->last.level;
    probe->layer = one_in(3) ? below(texture->texels.size()) : texture->last.layer;
    formats_sampled.insert(texture->format.name);
    const VkExtent2D size = image_level_size(&texture->image, probe->level);
    const VkRect2D area = texture->last.area;
    probe->x = (anywhere ? below(size.width)
                         : uint32_t(area.offset.x) + below(2) * area.extent.width + size.width -
                               below(2)) %
               size.width;
    probe->y = (anywhere ? below(size.height)
                         : uint32_t(area.offset.y) + below(2) * area.extent.height + size.height -
                               below(2)) %
               size.height;
    probe->scale = is_float(texture->format) ? 1 : 255;
    const uint32_t channels = texture->format.channels,
                   word =
                       texture
                           ->texels[probe->layer][probe->level][probe->y * size.width + probe->x];
    return channels == 4 ? word
                         : (word & ((1u << 8 * channels) - 1)) | uint32_t(probe->scale) << 24;
}

// Routes 0 and 1 are an attribute and an index. The others are the descriptors, in order.
static bool draw_words(const Frame* frame, VkCommandBuffer commands, Owed* result)
{
    const VkPhysicalDeviceLimits* limits = &ctx.gpu.properties.limits;
    const VkDescriptorSet set = descriptors.sets[frame->slot];
    std::vector<Place> places(2);
    std::vector<const Texture*> sampled;
    for (const VkDescriptorSetLayoutBinding& binding : BINDINGS) {
        for (uint32_t element = 0; element < binding.descriptorCount; element++) {
            if (binding.binding >= 3) {
                const std::vector<const Texture*> fitting =
                    textures_with(VIEWS[binding.binding - 3]);
                const Texture* texture = sampled.emplace_back(fitting[below(fitting.size())]);
                TRY(descriptors_write(&ctx, {.set = set,
                                             .binding = binding.binding,
                                             .type = binding.descriptorType,
                                             .element = element,
                                             .view = texture->image.view,
                                             .sampler = texture->sampler}));
                continue;
            }
            const bool stored = binding.binding == 2;
            const Place place = places.emplace_back(
                stored ? pick(STORAGE, limits->minStorageBufferOffsetAlignment)
                       : pick(UNIFORM, limits->minUniformBufferOffsetAlignment));
            TRY(descriptors_write(&ctx, {set, binding.binding, binding.descriptorType,
                                         &place.buffer, binding.binding == 1 ? 0 : place.offset,
                                         stored ? VK_WHOLE_SIZE : 16, element}));
        }
    }

    const uint32_t clear = below(8), adding = below(2), slid = uint32_t(places[5].offset);
    target_begin_pass(&ctx, commands, frame->image,
                      {float(clear & 1), float(clear >> 1 & 1), float(clear >> 2)},
                      reversed ? 0.0f : 1.0f);
    result->lit = adding ? 255 : 124; // linear 0.2 in sRGB
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipelines[adding]);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1, &set, 1,
                            &slid);
    for (uint32_t row = 0; row < SIDE; row++) {
        TRY(call_some());
        const uint32_t route = row % 12;
        const Place place =
            route > 1 ? places[std::min(route, 7u)] : pick(route ? INDICES : VERTICES, 4 >> route);
        const size_t index = route < 6 ? 0 : up_to((place.buffer.size - place.offset) / 4 - 1);
        Probe probe = {
            .route = route, .row = row, .index = uint32_t(index), .brightness = adding ? 1 : 0.2f};
        uint32_t word = route > 7 ? pick_texel(sampled[route - 8], &probe) : 0;
        vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(probe), &probe);
        const VkDeviceSize start = route ? 0 : place.offset;
        vkCmdBindVertexBuffers(
            commands, 0, 1, route ? &all_data.front().buffer.handle : &place.buffer.handle, &start);
        if (route == 1) {
            vkCmdBindIndexBuffer(commands, place.buffer.handle, place.offset, VK_INDEX_TYPE_UINT16);
            vkCmdDrawIndexed(commands, 1, SIDE, 0, 0, 0);
        } else {
            vkCmdDraw(commands, 1, SIDE, 0, 0);
        }
        if (route <= 7)
            memcpy(&word, &place.data->bytes[place.offset + 4 * index], route == 1 ? 2 : 4);
        for (uint32_t x = 0; x < SIDE; x++)
            result->pixels[row][x] = uint8_t(word >> x & 1 ? 7 : clear * adding);
    }
    vkCmdEndRenderPass(commands);
    return true;
}

static bool draw_by_hand()
{
    Frame* frame = nullptr;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    Owed* result = &owed.emplace_back(Owed{.frame = ctx.frame_count});
    while (!frame)
        TRY(frame_begin(&ctx, &frame, &commands));
    TRY(check_retired_are_gone() && retire_some(true) && write_to_some());
    for (const VkImageViewType view : VIEWS)
        TRY(!textures_with(view).empty() || add_texture(view));
    TRY(!one_in(60) || create_pipelines());
    TRY(call_some());
    while (one_in(2) && all_data.size() < 12)
        TRY(add_data());
    TRY(!one_in(2) || copy_one_back(commands, result));
    TRY(draw_words(frame, commands, result) && retire_some(true));
    TRY(call_some(true) && frame_end(&ctx, frame));
    note_frame_submitted();
    return readback_start(&ctx, &result->picture);
}

// ---- Scenes. Each mesh is a square of 4 pixels, with a corner at its origin.

struct Square {
    std::vector<Vertex> vertices;
    std::vector<uint32_t> long_indices;
    std::vector<uint16_t> short_indices;
    uint32_t colour;
};
static Scene scene;
static std::list<Square> squares;
static bool loaded, depth_test;

static void set_colour(float* rgb, uint32_t bits)
{
    for (int i = 0; i < 3; i++)
        rgb[i] = float(bits >> i & 1);
}

static void recolour(Square* square)
{
    square->colour = 1 + below(7);
    for (Vertex& vertex : square->vertices)
        set_colour(vertex.colour, square->colour);
}

static bool add_square()
{
    Square* square = &squares.emplace_back();
    const uint32_t index_size = 2 * below(3);
    const uint32_t unused =
        index_size ? uint32_t(up_to(index_size == 2 ? 65530 : 70000)) : 3 * below(3);
    square->vertices.resize(unused);
    for (const uint32_t corner : {0u, 1u, 3u, 3u, 2u, 0u}) {
        square->long_indices.push_back(uint32_t(square->vertices.size()));
        square->vertices.push_back({{float(corner & 1) / 4, float(corner >> 1) / 4}});
    }
    square->long_indices.resize(6 + 3 * below(2)); // an odd count needs padding
    square->short_indices.assign(square->long_indices.begin(), square->long_indices.end());
    recolour(square);
    const void* indices[] = {nullptr, square->short_indices.data(), square->long_indices.data()};
    return scene_add_mesh(&scene, {square->vertices.data(), uint32_t(square->vertices.size()),
                                   indices[index_size / 2],
                                   index_size ? uint32_t(square->long_indices.size()) : 0,
                                   index_size, uint32_t(up_to(one_in(8) ? 250 : 6)), one_in(3)});
}

static bool load_scene()
{
    if (one_in(3) || scene.mesh_count > MAX_SCENE_MESHES - 4) {
        scene_destroy(&scene);
        squares.clear();
    }
    for (uint32_t count = below(5); count > 0; count--)
        TRY(add_square());
    const uint32_t clear = below(8);
    scene.clear = {float(clear & 1), float(clear >> 1 & 1), float(clear >> 2)};
    const Path* path = PATHS[below(PATH_COUNT)];
    path = features_missing(&ctx, path->needs) ? nullptr : path;
    const Technique technique = {path, Upload(below(2)), one_in(2),
                                 !(path && path->why_not_reusable) && one_in(2)};
    const bool defaults = one_in(8);
    depth_test = defaults || technique.depth_test;
    return loaded = renderer_load(&ctx, &scene, defaults ? nullptr : &technique);
}

static bool refill_scene()
{
    for (Square& square : squares)
        recolour(&square);
    return device_drain(&ctx, true) &&
           (squares.empty() || geometry_fill(&ctx, &ctx.demo->geometry, scene.meshes));
}

// The time is a whole number of quarters of an hour, so each object has made whole quarter turns.
static bool draw_scene()
{
    Owed* result = &owed.emplace_back(Owed{.frame = ctx.frame_count});
    const uint32_t quarters = below(power_of_two(30));
    uint32_t cells[8][8], depths[8][8], object = 0, mesh = 0;
    std::fill_n(cells[0], 64,
                uint32_t(scene.clear.red + 2 * scene.clear.green + 4 * scene.clear.blue));
    std::fill_n(depths[0], 64, UINT32_MAX);
    for (Square& square : squares) {
        if (scene.meshes[mesh].changes)
            recolour(&square);
        for (uint32_t count = scene.meshes[mesh++].object_count; count > 0; count--, object++) {
            const uint32_t x = 1 + below(7), y = 1 + below(7), tint = below(8);
            const uint32_t depth = 1 + (object * 1237 + quarters) % 4093; // no two are the same
            const int32_t rate = int32_t(below(2001)) - 1000;
            scene.placements[object] = {{float(x) / 4 - 1, 1 - float(y) / 4, float(depth) / 4096},
                                        {0, 0, 1}};
            scene.turns_per_hour[object] = rate;
            set_colour(scene.objects[object].tint, tint);
            const uint32_t turn = uint32_t(rate) * quarters % 4;
            const uint32_t column = x - (turn == 1 || turn == 2), row = y - (turn < 2);
            if (!depth_test || depth < depths[row][column]) {
                depths[row][column] = depth;
                cells[row][column] = square.colour & tint;
            }
        }
    }
    for (uint32_t i = 0; i < SIDE * SIDE; i++) {
        uint32_t x = i % SIDE, y = i / SIDE;
        const uint32_t colour = cells[y / 4][x / 4];
        for (uint32_t turn = 0; turn < ctx.target.extra_turns; turn++)
            x = SIDE - 1 - std::exchange(y, x);
        result->pixels[y][x] = uint8_t(colour);
    }
    while (ctx.frame_count == result->frame)
        TRY(frame_draw(&ctx, &scene, 900.0 * quarters));
    note_frame_submitted();
    return readback_start(&ctx, &result->picture);
}

// ---- A context's life

static bool step(bool demo)
{
    const uint32_t choice = below(demo ? 20 : 12);
    TRY(collect(below(8)) && retire_numbered());
    if (choice < 9)
        return draw_by_hand();
    if (choice < 11)
        return write_to_some() && retire_some(false) && (all_data.size() >= 12 || add_data()) &&
               call_some(true) && retire_some(false);
    if (choice == 11)
        return wait_and_destroy_some(false);
    if (choice < 14 || !loaded)
        return load_scene();
    return choice == 14 ? refill_scene() : draw_scene();
}

// The structs that this GPU's version allows, in any order, with too low a `version` or none.
static bool create_core(ContextInfo info)
{
    const uint32_t version = ctx.gpu.properties.apiVersion; // from the last life
    VkPhysicalDeviceFeatures2 core = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
    VkPhysicalDeviceMultiviewFeatures of_1_1 = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_FEATURES};
    VkPhysicalDeviceVulkan12Features of_1_2 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, .hostQueryReset = VK_TRUE};
    std::vector<void*> chain = {&core, &of_1_1, &of_1_2};
    chain.resize(std::min<size_t>(chain.size(), 1 + VK_VERSION_MINOR(version)));
    const bool has_1_2 = chain.size() == 3;
    std::shuffle(chain.begin(), chain.end(), generator);
    for (void* each : chain)
        ((VkBaseInStructure*)each)->pNext =
            (const VkBaseInStructure*)std::exchange(info.next, each);
    info.version = one_in(2) ? 0 : VK_API_VERSION_1_0;
    info.prefer_unorm = one_in(2);
    info.stencil = one_in(2);
    TRY(context_create(&ctx, info));
    return !has_1_2 || vkResetQueryPool || log_error("a function of Vulkan 1.2 is null");
}

static bool live(uint32_t steps, bool demo, bool window)
{
    const Setup setup = {.headless = !window,
                         .validate = true,
                         .size = {SIDE, SIDE},
                         .frames_in_flight = below(MAX_FRAMES_IN_FLIGHT + 1),
                         .quarter_turns = below(8),
                         .other_paths = true,
                         .save_frames = window || one_in(2)};
    TRY(demo ? renderer_create(&ctx, &setup)
             : create_core({.headless = setup.headless,
                            .validate = true,
                            .size = setup.size,
                            .frames_in_flight = setup.frames_in_flight,
                            .save_frames = setup.save_frames}));
    ctx.gpu.is_captured = one_in(4);
    real_destroy = std::exchange(vkDestroyBuffer, note_destroy);
    real_wait_idle = std::exchange(vkDeviceWaitIdle, wait_idle);
    vkGetFenceStatus = get_fence_status;
    frames_finished = 0;
    loaded = writes_wait = false;
    TRY(create_pipelines() && add_data() && add_texture(VIEWS[0]) && call_some(true));
    for (uint32_t i = 0; i < steps; i++)
        TRY(step(demo));
    TRY(wait_and_destroy_some(true));
    for (VkPipeline& pipeline : pipelines)
        TRY(VK_RETIRE(&ctx, vkDestroyPipeline, &pipeline));
    TRY(VK_RETIRE(&ctx, vkDestroyPipelineLayout, &layout));
    descriptors_destroy(&ctx, &descriptors);
    return (demo ? renderer_destroy : context_destroy)(&ctx, numbered.empty() && failures == 0);
}

int main(int argc, char** argv)
{
    if (argc < 3)
        return 2;
    generator.seed(strtoull(argv[1], nullptr, 10));
    const uint32_t steps = uint32_t(strtoul(argv[2], nullptr, 10));
    const uint32_t window = argc > 3 ? below(3) : 3; // which of the lives has one
    bool ok = live(steps / 3, true, window == 0) && live(steps / 3, false, window == 1) &&
              live(steps / 3, true, window == 2);
    for (int i = 0; i < 3; i++) // short lives, to try more ways to start
        ok = ok && live(1, false, false);
    // Validation misplaces the blocks of a compressed image, and so sees hazards between rectangles
    // that do not meet. Such images get a life of their own, in which it checks all but hazards.
    static std::string filter = "VK_LAYER_MESSAGE_ID_FILTER=SYNC-HAZARD-WRITE-AFTER-WRITE,"
                                "SYNC-HAZARD-READ-AFTER-WRITE,SYNC-HAZARD-WRITE-AFTER-READ";
    if (ctx.instance.layer_version < vulkan_version(1, 3, 275))
        std::replace(filter.begin(), filter.end(), ',', ':');
    compresses = true;
    ok = ok && putenv(filter.data()) == 0 && live(steps / 4, false, false);
    scene_destroy(&scene);
    for (const std::string& name : formats_sampled)
        std::cout << name << "\n";
    if (ok)
        return 0;
    log_note("failed with the seed %s", argv[1]);
    _Exit(1); // the GPU may still be at work
}
