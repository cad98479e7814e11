// Fills a buffer twice with no barrier between, which only synchronisation validation can see.

#include "buffer.h"
#include "commands.h"
#include "log.h"
#include "renderer.h"
#include "staging.h"

static bool race(Context* ctx)
{
    const Setup setup = {.headless = true, .validate = true, .size = {8, 8}, .frames_in_flight = 1};
    TRY(renderer_create(ctx, &setup));
    Buffer* buffer = &ctx->demo->geometry.buffer; // where renderer_destroy will find it
    TRY(buffer_create(ctx, buffer, 64, VK_BUFFER_USAGE_TRANSFER_DST_BIT, BUFFER_GPU_ONLY));
    TRY(staging_create(ctx));
    const Commands* commands = &ctx->staging.batches[0];
    TRY(commands_begin(ctx, commands));
    for (uint32_t value = 0; value < 2; value++)
        vkCmdFillBuffer(commands->buffer, buffer->handle, 0, VK_WHOLE_SIZE, value);
    return true;
}

int main()
{
    Context ctx = {};
    return renderer_destroy(&ctx, race(&ctx)) ? 0 : 1;
}
