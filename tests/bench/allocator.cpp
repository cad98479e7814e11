// Prints, as JSON, the microseconds that it takes to replace one buffer at random among N, with the
// driver's share. All the populations live at once, and take turns in the same shuffled rounds.

#include "bench.h"
#include "buffer.h"
#include "device.h"
#include "log.h"
#include "os.h"

#include <random>
#include <vector>

constexpr uint32_t COUNTS[] = {200, 2000, 20000}, REPLACEMENTS = 5000;

struct Population {
    Context ctx; // of its own, so that it has its own blocks
    std::vector<Buffer> buffers;
};

struct Load {
    uint32_t least, most; // bytes
    Population populations[COUNT_OF(COUNTS)];
};

static std::mt19937 generator(1);

static bool replace(const Load* load, Context* ctx, Buffer* buffer)
{
    buffer_destroy(ctx, buffer);
    return buffer_create(ctx, buffer, load->least + generator() % (load->most - load->least + 1),
                         VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, BUFFER_GPU_ONLY);
}

static bool turn(Context*, void* state, uint32_t index, double times[MAX_METRICS])
{
    Load* load = (Load*)state;
    auto& [ctx, buffers] = load->populations[index];
    const double start = os_seconds();
    for (uint32_t i = 0; i < REPLACEMENTS; i++)
        TRY(replace(load, &ctx, &buffers[generator() % buffers.size()]));
    times[0] = 1e6 * (os_seconds() - start) / REPLACEMENTS;
    return true;
}

static bool measure(const Context* device, const char* name, uint32_t least, uint32_t most)
{
    Load load = {least, most};
    bool ok = true;
    for (uint32_t i = 0; i < COUNT_OF(COUNTS); i++) {
        Population* population = &load.populations[i];
        *population = {{.gpu = device->gpu, .device = device->device},
                       std::vector<Buffer>(COUNTS[i])};
        for (Buffer& buffer : population->buffers)
            ok = ok && replace(&load, &population->ctx, &buffer);
    }
    Contest contest = {name, COUNT_OF(COUNTS), 41, 0, turn, &load};
    Standing standings[COUNT_OF(COUNTS)] = {};
    ok = ok && bench_rounds(nullptr, &contest, standings);
    printf("\"%s\": {", name);
    for (uint32_t i = 0; i < COUNT_OF(COUNTS); i++) {
        printf("%s\"%u\": %f", i ? ", " : "", COUNTS[i], standings[i].times[0].median);
        for (Buffer& buffer : load.populations[i].buffers)
            buffer_destroy(&load.populations[i].ctx, &buffer);
    }
    putchar('}');
    return ok;
}

int main()
{
    static Context ctx;
    bool ok = context_create(&ctx, {.headless = true, .size = {1, 1}});
    putchar('{');
    ok = ok && measure(&ctx, "16 to 600 bytes", 16, 600);
    putchar(',');
    ok = ok && measure(&ctx, "1 to 16 KiB", 1 << 10, 16 << 10);
    puts("}");
    return context_destroy(&ctx, ok) ? 0 : 1;
}
