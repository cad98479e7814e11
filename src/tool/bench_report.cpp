// The benchmark's results, as a table or as JSON.

#include "bench.h"

static const char* const METRIC_NAMES[MAX_METRICS] = {"animate", "write", "record",
                                                      "cpu",     "gpu",   "frame"};

static unsigned long long bytes_per_frame(const BenchResults* results)
{
    return sizeof(Camera) + (unsigned long long)results->objects * sizeof(Object);
}

struct Label {
    char text[48];
};

static Label label_of(const FrameResult* row)
{
    Label label;
    snprintf(label.text, sizeof(label.text), "%s%s", row->path,
             row->reuse_commands ? "+reuse" : "");
    return label;
}

static void print_bar(const Standing* standings, uint32_t count, uint32_t index, uint32_t metric)
{
    constexpr char BAR[] = "##########";
    double longest = 1e-9;
    for (uint32_t i = 0; i < count; i++)
        longest = AT_LEAST(longest, standings[i].times[metric].median);
    const int length = (int)(standings[index].times[metric].median / longest * (sizeof(BAR) - 1));
    printf("  %.*s\n", AT_LEAST(length, 1), BAR);
}

// Three metrics side by side, with a bar for the metric `bar`.
static void print_metrics(const BenchResults* results, uint32_t first, uint32_t bar)
{
    printf("\n%-21s", "ms");
    for (uint32_t m = first; m < first + 3; m++)
        printf(" %9s %8s", METRIC_NAMES[m], "p95");
    printf(" %8s  %s\n", "draws", METRIC_NAMES[bar]);

    for (uint32_t i = 0; i < results->row_count; i++) {
        printf("%-21s", label_of(&results->rows[i]).text);
        for (uint32_t m = first; m < first + 3; m++) {
            const Summary time = results->standings[i].times[m];
            if (m == TIME_GPU && results->no_gpu_time)
                printf(" %9s %8s", "-", "-");
            else
                printf(" %9.3f %8.3f", time.median, time.p95);
        }
        printf(" %8llu", (unsigned long long)results->rows[i].draws);
        print_bar(results->standings, results->row_count, i, bar);
    }
}

// Why there is no single winner.
static const char* tie(uint32_t rounds)
{
    return rounds < FEWEST_ROUNDS ? "too few rounds to tell; use --frames 10 or more"
                                  : "the difference is within the noise";
}

// Among all rows, or among those of a group. A long list of leaders goes on over several lines.
static void print_winner(const BenchResults* results, uint32_t metric, const Group* group)
{
    constexpr int WIDTH = 60; // which leaves room for a name or the verdict, in 100 columns
    int column = printf("%sLeast %s time:", group ? "  " : "", METRIC_NAMES[metric]);
    uint32_t leaders = 0;
    for (uint32_t i = 0;
         i < results->row_count && (results->frames >= FEWEST_ROUNDS || results->row_count == 1);
         i++) {
        const Standing* standing = &results->standings[i];
        if (group ? results->rows[i].group != *group || !standing->leads_group[metric]
                  : !standing->leads[metric])
            continue;
        column += printf("%s", leaders++ ? "," : "");
        if (column > WIDTH)
            column = printf("\n   ");
        column += printf(" %s", label_of(&results->rows[i]).text);
    }
    if (leaders == 1)
        puts(" is the winner.");
    else
        printf("%s %s.\n", !leaders ? "" : column > WIDTH ? ";\n   " : ";", tie(results->frames));
}

static void print_upload_winner(bool staged, bool mapped, uint32_t rounds)
{
    if (staged && mapped)
        printf("T%s.\n", tie(rounds) + 1); // as a sentence of its own
    else
        printf("The winner is %s.\n", UPLOAD_NAMES[staged ? UPLOAD_STAGED : UPLOAD_MAPPED]);
}

static void print_group(const BenchResults* results, Group group, const char* how)
{
    uint32_t members = 0;
    for (uint32_t i = 0; i < results->row_count; i++)
        members += results->rows[i].group == group;
    if (members < 2)
        return;
    printf("If each object needs a draw of its own, %s:\n", how);
    print_winner(results, TIME_CPU, &group);
    print_winner(results, TIME_FRAME, &group);
}

static void print_upload(const UploadResult* upload)
{
    printf("\nUploading %u x %u KiB, in ms (median, p95)\n", upload->mesh_count,
           upload->mesh_size >> 10);
    const Standing* standings = upload->standings;
    const bool both_fit = upload->fits[UPLOAD_STAGED] && upload->fits[UPLOAD_MAPPED];
    for (uint32_t i = 0; i < UPLOAD_COUNT; i++) {
        if (!upload->fits[i]) {
            printf("%-21s skipped: %s\n", UPLOAD_NAMES[i], NO_ROOM);
            continue;
        }
        printf("%-21s %9.3f %8.3f", UPLOAD_NAMES[i], standings[i].times[0].median,
               standings[i].times[0].p95);
        if (both_fit)
            print_bar(standings, UPLOAD_COUNT, i, 0);
        else
            putchar('\n');
    }
    if (both_fit)
        print_upload_winner(standings[UPLOAD_STAGED].leads[0], standings[UPLOAD_MAPPED].leads[0],
                            upload->rounds);
}

static void print_cpu_and_frame(bool fits, const char* const* names, const Standing* standings,
                                uint32_t count)
{
    if (!fits) {
        printf("%-21s skipped: %s\n", "both", NO_ROOM);
        return;
    }
    printf("%-21s %9s %8s %9s %8s\n", "", "cpu", "p95", "frame", "p95");
    for (uint32_t i = 0; i < count; i++) {
        const Summary cpu = standings[i].times[STREAM_CPU],
                      frame = standings[i].times[STREAM_FRAME];
        printf("%-21s %9.3f %8.3f %9.3f %8.3f\n", names[i], cpu.median, cpu.p95, frame.median,
               frame.p95);
    }
}

static void print_writes(const WriteResult* load)
{
    const char* const names[] = {"buffer_write", "copies by hand"};
    printf("\nWriting %u x %u bytes in every frame, in ms\n", load->ranges, load->range_size);
    print_cpu_and_frame(load->fits, names, load->standings, WRITE_WAY_COUNT);
}

static void print_stream(const StreamResult* stream)
{
    const char* const names[] = {UPLOAD_NAMES[0], UPLOAD_NAMES[1], "memcpy alone"};
    const Standing* standings = stream->standings;
    printf("\nChanging %u KiB in every frame, in ms; the frame time decides\n", stream->size >> 10);
    print_cpu_and_frame(stream->fits, names, standings, COUNT_OF(names));
    if (stream->fits)
        print_upload_winner(standings[UPLOAD_STAGED].leads_group[STREAM_FRAME],
                            standings[UPLOAD_MAPPED].leads_group[STREAM_FRAME], stream->rounds);
}

void bench_print_table(Context* ctx, const BenchResults* results)
{
    printf("%u objects at %ux%u, %llu bytes a frame. Median and 95th percentile of %u frames.\n",
           results->objects, ctx->target.extent.width, ctx->target.extent.height,
           bytes_per_frame(results), results->frames);
    print_metrics(results, TIME_ANIMATE, TIME_CPU);
    print_metrics(results, TIME_CPU, TIME_FRAME);
    putchar('\n');
    for (uint32_t i = 0; i < results->skipped_count; i++)
        printf("%s was skipped: it %s%s.\n", results->skipped[i].name, results->skipped[i].reason,
               results->skipped[i].detail);
    print_winner(results, TIME_CPU, nullptr);
    print_winner(results, TIME_FRAME, nullptr);
    print_group(results, OWN_DRAWS_RECORDED, "recorded in every frame");
    print_group(results, OWN_DRAWS_REUSED, "with reused commands");
    if (results->no_gpu_time)
        printf("%s, so there is no GPU time.\n", results->no_gpu_time);
    if (ctx->gpu.properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU)
        puts("This is a software driver: its ranking is not a GPU's.");
    for (const UploadResult& upload : results->uploads)
        print_upload(&upload);
    for (const StreamResult& stream : results->streams)
        print_stream(&stream);
    for (const WriteResult& load : results->writes)
        print_writes(&load);
}

static const char* json_bool(bool value)
{
    return value ? "true" : "false";
}

static void print_json_time(const char* name, const Summary* time)
{
    if (time)
        printf(",\n     \"%s_ms\": {\"median\": %.6f, \"p95\": %.6f}", name, time->median,
               time->p95);
    else
        printf(",\n     \"%s_ms\": null", name);
}

static void print_json_row(const BenchResults* results, uint32_t index)
{
    const FrameResult* row = &results->rows[index];
    const Standing* standing = &results->standings[index];
    printf("%s\n    {\"path\": \"%s\", \"reuse_commands\": %s, \"objects\": %u, \"draws\": %llu, "
           "\"bytes\": %llu,\n     \"least_cpu\": %s, \"least_frame\": %s",
           index ? "," : "", row->path, json_bool(row->reuse_commands), results->objects,
           (unsigned long long)row->draws, bytes_per_frame(results),
           json_bool(standing->leads[TIME_CPU]), json_bool(standing->leads[TIME_FRAME]));
    const bool own = row->group != SHARED_DRAWS;
    printf(
        ",\n     \"draw_per_object\": %s, \"least_cpu_per_draw\": %s, \"least_frame_per_draw\": %s",
        json_bool(own), json_bool(own && standing->leads_group[TIME_CPU]),
        json_bool(own && standing->leads_group[TIME_FRAME]));
    for (uint32_t m = 0; m < MAX_METRICS; m++) {
        const bool missing = m == TIME_GPU && results->no_gpu_time;
        print_json_time(METRIC_NAMES[m], missing ? nullptr : &standing->times[m]);
    }
    putchar('}');
}

// Those that fit, or those that do not.
static void print_json_uploads(const BenchResults* results, bool fits, const char* comma)
{
    for (const UploadResult& upload : results->uploads) {
        for (uint32_t i = 0; i < UPLOAD_COUNT; i++) {
            if (upload.fits[i] != fits)
                continue;
            printf("%s\n    {\"upload\": \"%s\", \"meshes\": %u, \"mesh_bytes\": %u, ", comma,
                   UPLOAD_NAMES[i], upload.mesh_count, upload.mesh_size);
            if (fits) {
                printf("\"least_time\": %s", json_bool(upload.standings[i].leads[0]));
                print_json_time("time", &upload.standings[i].times[0]);
            } else {
                printf("\"reason\": \"%s\"", NO_ROOM);
            }
            putchar('}');
            comma = ",";
        }
    }
}

static void print_json_streams(const BenchResults* results)
{
    const char* comma = "";
    for (const StreamResult& stream : results->streams) {
        for (uint32_t i = 0; i < UPLOAD_COUNT; i++, comma = ",") {
            const Standing* standing = &stream.standings[i];
            printf("%s\n    {\"upload\": \"%s\", \"bytes\": %u, \"least_frame\": %s", comma,
                   UPLOAD_NAMES[i], stream.size, json_bool(standing->leads_group[STREAM_FRAME]));
            print_json_time("cpu", stream.fits ? &standing->times[STREAM_CPU] : nullptr);
            print_json_time("frame", stream.fits ? &standing->times[STREAM_FRAME] : nullptr);
            print_json_time("memcpy", stream.fits
                                          ? &stream.standings[STREAM_MEMCPY].times[STREAM_CPU]
                                          : nullptr);
            putchar('}');
        }
    }
}

static void print_json_writes(const WriteResult* load, const char* comma)
{
    const char* const names[] = {"cpu", "frame", "by_hand_cpu", "by_hand_frame"};
    printf("%s\n    {\"ranges\": %u, \"range_bytes\": %u", comma, load->ranges, load->range_size);
    for (uint32_t i = 0; i < COUNT_OF(names); i++)
        print_json_time(names[i], load->fits ? &load->standings[i / 2].times[i % 2] : nullptr);
    putchar('}');
}

void bench_print_json(Context* ctx, const BenchResults* results)
{
    printf("  \"width\": %u,\n  \"height\": %u,\n  \"frames\": %u,\n  \"results\": [",
           ctx->target.extent.width, ctx->target.extent.height, results->frames);
    for (uint32_t i = 0; i < results->row_count; i++)
        print_json_row(results, i);

    printf("\n  ],\n  \"uploads\": [");
    print_json_uploads(results, true, "");
    printf("\n  ],\n  \"streams\": [");
    print_json_streams(results);
    printf("\n  ],\n  \"writes\": [");
    for (const WriteResult& load : results->writes)
        print_json_writes(&load, &load == results->writes ? "" : ",");
    printf("\n  ],\n  \"skipped\": [");
    for (uint32_t i = 0; i < results->skipped_count; i++)
        list_skipped_path(i ? "," : "", results->skipped[i].name, results->skipped[i].reason,
                          results->skipped[i].detail);
    print_json_uploads(results, false, results->skipped_count ? "," : "");
    puts("\n  ]\n}");
}
