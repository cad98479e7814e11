// Draws frames on the screen by the real clock, and answers keys.

#include "tool.h"

struct Player {
    const SceneKind* kind;
    Scene scene;
    Technique technique;
    double time;
    bool paused;
    bool quit;

    double rate;       // frames a second
    double rate_since; // when its count began
    uint64_t rate_first_frame;
};

static bool load(Context* ctx, const Options* options, Player* player)
{
    scene_destroy(&player->scene);
    TRY(scenes_build(&player->scene, player->kind, options->objects));
    return renderer_load(ctx, &player->scene, &player->technique);
}

static void step_scene(Player* player, uint32_t step)
{
    player->kind = &SCENES[((uint32_t)(player->kind - SCENES) + step) % SCENE_COUNT];
}

static void step_path(Context* ctx, Technique* technique, uint32_t step)
{
    uint32_t index = 0;
    while (PATHS[index] != technique->path)
        index++;
    do
        index = (index + step) % PATH_COUNT;
    while ((technique->reuse_commands && PATHS[index]->why_not_reusable) ||
           features_missing(ctx, PATHS[index]->needs));
    technique->path = PATHS[index];
}

// A window system that dies may look like a request to close, so a quit is checked.
static bool answer(Context* ctx, const Options* options, Player* player, Key key)
{
    // clang-format off
    switch (key) {
    case KEY_NONE:        return true;
    case KEY_QUIT:        player->quit = true; return surface_check(ctx);
    case KEY_SPACE_BAR:   player->paused = !player->paused; return true;
    case KEY_HOME_KEY:    player->time = options->time; return true;
    case KEY_ARROW_RIGHT: step_scene(player, 1); break;
    case KEY_ARROW_LEFT:  step_scene(player, SCENE_COUNT - 1); break;
    case KEY_ARROW_DOWN:  step_path(ctx, &player->technique, 1); break;
    case KEY_ARROW_UP:    step_path(ctx, &player->technique, PATH_COUNT - 1); break;
    case KEY_LETTER_D:    player->technique.depth_test = !player->technique.depth_test; break;
    }
    // clang-format on
    return load(ctx, options, player);
}

static void show_title(Context* ctx, const Player* player, bool is_news)
{
    char title[128];
    snprintf(title, sizeof(title), "vkdata: %s, %s, %.0f fps%s%s", player->kind->name,
             player->technique.path->name, player->rate,
             player->technique.depth_test ? "" : ", no depth", player->paused ? ", paused" : "");
    platform_set_title(ctx, title);
    if (PLATFORM_HAS_DISPLAYS)
        terminal_show(title, is_news);
}

static Key next_key(Context* ctx)
{
    const Key key = platform_next_key(ctx, ctx->swapchain.hidden);
    return key == KEY_NONE && PLATFORM_HAS_DISPLAYS ? terminal_next_key() : key;
}

// True twice a second, when there is a new figure.
static bool measure_rate(Context* ctx, Player* player, double now)
{
    if (now - player->rate_since < 0.5)
        return false;
    player->rate =
        (double)(ctx->frame_count - player->rate_first_frame) / (now - player->rate_since);
    player->rate_since = now;
    player->rate_first_frame = ctx->frame_count;
    return true;
}

static bool play(Context* ctx, const Options* options, Player* player)
{
    TRY(renderer_create(ctx, &options->setup));
    TRY(load(ctx, options, player));
    show_title(ctx, player, true);

    double then = player->rate_since = os_seconds();
    while (!player->quit && !os_interrupted()) {
        TRY(frame_draw(ctx, &player->scene, player->time));
        if (options->frames && ctx->frame_count == options->frames)
            break;

        const double now = os_seconds();
        if (!player->paused && ctx->frame_count > 0) // the first frame is at --time exactly
            player->time += now - then;
        then = now;

        const Key key = next_key(ctx);
        TRY(answer(ctx, options, player, key));
        if (measure_rate(ctx, player, now) || key != KEY_NONE)
            show_title(ctx, player, key != KEY_NONE);
    }
    return true;
}

bool run_window(Context* ctx, const Options* options)
{
    Player player = {
        .kind = options->scene,
        .technique = options->technique,
        .time = options->time,
    };
    const bool ok = play(ctx, options, &player);
    terminal_end_line();
    scene_destroy(&player.scene);
    return ok;
}
