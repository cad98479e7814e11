// Saving a frame as a PNG, with no compression, and so with no need for zlib.
//
// The pixels form one zlib stream, cut into "stored" deflate blocks with one IDAT chunk each.

#include "picture.h"
#include "device.h"
#include "log.h"
#include "offscreen.h"
#include "output.h"

#include <stdlib.h>
#include <string.h>

constexpr uint32_t BLOCK_HEADER = 5;
constexpr uint32_t BLOCK_SIZE = 4096; // small enough that the Adler sums cannot overflow

struct Png {
    FILE* file;
    uint32_t crc_table[256];
    uint32_t adler_low, adler_high;
    uint8_t block[BLOCK_HEADER + BLOCK_SIZE];
    uint32_t used;
};

static void store_big_endian(uint8_t* bytes, uint32_t value)
{
    for (int i = 0; i < 4; i++)
        bytes[i] = (uint8_t)(value >> (24 - 8 * i));
}

static void fill_crc_table(Png* png)
{
    for (uint32_t i = 0; i < 256; i++) {
        uint32_t crc = i;
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
        png->crc_table[i] = crc;
    }
}

static uint32_t add_to_crc(const Png* png, uint32_t crc, const uint8_t* bytes, uint32_t size)
{
    for (uint32_t i = 0; i < size; i++)
        crc = png->crc_table[(crc ^ bytes[i]) & 255] ^ crc >> 8;
    return crc;
}

static void write_chunk(const Png* png, const char* type, const uint8_t* data, uint32_t size)
{
    uint8_t head[8], tail[4];
    store_big_endian(head, size);
    memcpy(head + 4, type, 4);
    store_big_endian(tail, ~add_to_crc(png, add_to_crc(png, ~0u, head + 4, 4), data, size));
    fwrite(head, 1, sizeof(head), png->file);
    fwrite(data, 1, size, png->file);
    fwrite(tail, 1, sizeof(tail), png->file);
}

static void write_block(Png* png, bool last)
{
    const uint32_t size = png->used;
    for (uint32_t i = 0; i < size; i++) {
        png->adler_low += png->block[BLOCK_HEADER + i];
        png->adler_high += png->adler_low;
    }
    png->adler_low %= 65521;
    png->adler_high %= 65521;
    const uint8_t header[] = {last, (uint8_t)size, (uint8_t)(size >> 8), (uint8_t)~size,
                              (uint8_t)(~size >> 8)};
    memcpy(png->block, header, BLOCK_HEADER);
    write_chunk(png, "IDAT", png->block, BLOCK_HEADER + size);
    png->used = 0;
}

static void append(Png* png, const void* bytes, uint32_t size)
{
    if (png->used + size > BLOCK_SIZE)
        write_block(png, false);
    memcpy(png->block + BLOCK_HEADER + png->used, bytes, size);
    png->used += size;
}

// Writes tightly packed RGBA pixels as an RGB PNG. They may be in uncached memory, where each
// small load is slow, so each row is first copied into `row`.
static void png_write(FILE* file, const uint8_t* rgba, uint32_t width, uint32_t height,
                      uint8_t* row)
{
    Png png = {.file = file, .adler_low = 1};
    fill_crc_table(&png);

    uint8_t header[13] = {0, 0, 0, 0, 0, 0, 0, 0, 8, 2}; // width, height, 8 bits, RGB
    store_big_endian(header, width);
    store_big_endian(header + 4, height);
    const uint8_t zlib_header[] = {0x78, 0x01};
    fputs("\x89PNG\r\n\x1a\n", file);
    write_chunk(&png, "IHDR", header, sizeof(header));
    write_chunk(&png, "IDAT", zlib_header, sizeof(zlib_header));

    const uint8_t no_filter = 0;
    for (uint32_t y = 0; y < height && !ferror(file); y++) {
        append(&png, &no_filter, 1);
        memcpy(row, rgba + (size_t)4 * width * y, (size_t)4 * width);
        for (size_t x = 0; x < width; x++)
            append(&png, row + 4 * x, 3);
    }
    write_block(&png, true);

    uint8_t adler[4];
    store_big_endian(adler, png.adler_high << 16 | png.adler_low);
    write_chunk(&png, "IDAT", adler, sizeof(adler));
    write_chunk(&png, "IEND", adler, 0);
}

bool picture_write(Context* ctx, FILE* file)
{
    if (!file)
        return log_error("picture_write needs a file that is open");
    Readback readback = {};
    uint8_t* row = NEW_ARRAY(uint8_t, (size_t)4 * ctx->offscreen.size.width);
    const bool ok =
        device_drain(ctx, row && readback_start(ctx, &readback) && readback_finish(ctx, &readback));
    if (ok)
        png_write(file, readback.buffer.mapped, ctx->offscreen.size.width,
                  ctx->offscreen.size.height, row);
    free(row);
    readback_destroy(ctx, &readback);
    return ok;
}

bool picture_save(Context* ctx, const char* name)
{
    Output output;
    return output_open(&output, name) && output_close(&output, picture_write(ctx, output.file));
}
