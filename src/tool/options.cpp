// The command line: one table of flags serves both the parser and --help.

#include "tool.h"

enum FlagId {
    SCENE,
    PATH,
    UPLOAD,
    OBJECTS,
    SIZE,
    ROTATE,
    TIME,
    FRAMES,
    FRAMES_IN_FLIGHT,
    NO_DEPTH,
    REUSE_COMMANDS,
    HEADLESS,
    OUTPUT,
    PRESENT_MODE,
    GPU,
    LIST_GPUS,
    DISPLAY,
    LIST_DISPLAYS,
    VALIDATE,
    VALIDATE_GPU,
    SHADER_PRINTF,
    SELF_TEST,
    BENCH,
    JSON,
    HELP,
    SHOW_VERSION,
};

struct Flag {
    FlagId id;
    const char* name;
    const char* value; // null if it takes none
    const char* help;
};

static const Flag FLAGS[] = {
    {SCENE, "--scene", "NAME", "what to draw (default field)"},
    {PATH, "--path", "NAME", "how object data reaches the shader (default instanced)"},
    {UPLOAD, "--upload", "NAME", "how meshes reach the GPU (default staged)"},
    {OBJECTS, "--objects", "N", "cubes in field, 1 to 1,000,000 (default 1,000)"},
    {SIZE, "--size", "WxH", "pixels (default 800x600)"},
    {ROTATE, "--rotate", "DEGREES", "turn the picture clockwise: 0, 90, 180 or 270"},
    {TIME, "--time", "SECONDS", "the clock at the first frame (default 0)"},
    {FRAMES, "--frames", "N", "stop after N frames (default: never, or 1 if headless)"},
    {FRAMES_IN_FLIGHT, "--frames-in-flight", "N", "1 to 4 (default 2)"},
    {NO_DEPTH, "--no-depth", nullptr, "turn the depth test off"},
    {REUSE_COMMANDS, "--reuse-commands", nullptr, "record the draws once; not for push"},
    {HEADLESS, "--headless", nullptr, "draw offscreen, frame k at --time + k/60"},
    {OUTPUT, "--output", "FILE", "headless; write the last frame as a PNG (-: stdout)"},
    {PRESENT_MODE, "--present-mode", "NAME", "fifo (default), mailbox or immediate"},
    {GPU, "--gpu", "INDEX|NAME", "choose a GPU by its index or part of its name"},
    {LIST_GPUS, "--list-gpus", nullptr, "list the GPUs, with limits and memory types"},
    {DISPLAY, "--display", "D[:MODE]", "choose a display, and a mode by index or WxH"},
    {LIST_DISPLAYS, "--list-displays", nullptr, "list them; both flags need a WSI=display build"},
    {VALIDATE, "--validate", nullptr, "Khronos validation; any error makes the status 1"},
    {VALIDATE_GPU, "--validate-gpu", nullptr, "GPU-assisted validation, of indices and addresses"},
    {SHADER_PRINTF, "--shader-printf", nullptr, "validation that shows what debugPrintfEXT prints"},
    {SELF_TEST, "--self-test", nullptr, "check every path and upload on this device"},
    {BENCH, "--bench", nullptr, "measure every path and upload on this device"},
    {JSON, "--json", nullptr, "print --self-test or --bench as JSON"},
    {HELP, "--help", nullptr, "print this"},
    {SHOW_VERSION, "--version", nullptr, "print the version"},
};

static const char* scene_name(uint32_t index)
{
    return SCENES[index].name;
}

static const char* path_name(uint32_t index)
{
    return PATHS[index]->name;
}

static const char* upload_name(uint32_t index)
{
    return UPLOAD_NAMES[index];
}

static const char* present_mode_name(uint32_t index)
{
    return PRESENT_MODE_NAMES[index];
}

static const char* flag_name(uint32_t index)
{
    return FLAGS[index].name;
}

static bool set_action(Options* options, const char* flag, Action action)
{
    if (options->action != ACTION_DRAW && options->action != action)
        return log_error("%s is one too many; choose one of --self-test, --bench, --list-gpus and "
                         "--list-displays",
                         flag);
    options->action = action;
    return true;
}

static bool set_shader_check(Setup* setup, ShaderCheck check)
{
    if (setup->shader_check && setup->shader_check != check)
        return log_error("choose one of --validate-gpu and --shader-printf");
    setup->validate = true;
    setup->shader_check = check;
    return true;
}

static bool apply(Options* options, const Flag* flag, const char* value)
{
    const char* name = flag->name;
    Setup* setup = &options->setup;
    Technique* technique = &options->technique;
    if ((flag->id == DISPLAY || flag->id == LIST_DISPLAYS) && !PLATFORM_HAS_DISPLAYS)
        return log_error("%s needs a build with no window system: make WSI=display", name);

    uint32_t index = 0;
    switch (flag->id) {
    case SCENE:
        TRY(parse_name(name, value, scene_name, SCENE_COUNT, &index));
        options->scene = &SCENES[index];
        break;
    case PATH:
        TRY(parse_name(name, value, path_name, PATH_COUNT, &index));
        technique->path = PATHS[index];
        options->path_given = true;
        break;
    case UPLOAD:
        TRY(parse_name(name, value, upload_name, UPLOAD_COUNT, &index));
        technique->upload = (Upload)index;
        break;
    case PRESENT_MODE:
        TRY(parse_name(name, value, present_mode_name, PRESENT_MODE_COUNT, &index));
        setup->present_mode = (VkPresentModeKHR)index;
        break;
    case ROTATE:
        return parse_turns(name, value, &setup->quarter_turns);
    case GPU:
        setup->gpu = value;
        return value[0] != '-' ||
               log_error("--gpu needs an index from 0 up or part of a name, not \"%s\"", value);
    // clang-format off
    case OBJECTS:          return parse_count(name, value, 1, MAX_OBJECTS, &options->objects);
    case FRAMES:           return parse_count(name, value, 1, UINT32_MAX, &options->frames);
    case FRAMES_IN_FLIGHT: return parse_count(name, value, 1, MAX_FRAMES_IN_FLIGHT,
                                              &setup->frames_in_flight);
    case SIZE:             return parse_size(name, value, &setup->size);
    case TIME:             return parse_seconds(name, value, &options->time);
    case DISPLAY:          return parse_display(name, value, &setup->display);
    case SELF_TEST:        return set_action(options, name, ACTION_SELF_TEST);
    case BENCH:            return set_action(options, name, ACTION_BENCH);
    case LIST_GPUS:        return set_action(options, name, ACTION_LIST_GPUS);
    case LIST_DISPLAYS:    return set_action(options, name, ACTION_LIST_DISPLAYS);
    case VALIDATE_GPU:     return set_shader_check(setup, SHADER_CHECK_GPU_ASSISTED);
    case SHADER_PRINTF:    return set_shader_check(setup, SHADER_CHECK_PRINTF);
    case HELP:             options->action = ACTION_HELP; break;
    case SHOW_VERSION:     options->action = ACTION_VERSION; break;
    case NO_DEPTH:         technique->depth_test = false; break;
    case REUSE_COMMANDS:   technique->reuse_commands = true; break;
    case HEADLESS:         setup->headless = true; break;
    case VALIDATE:         setup->validate = true; break;
    case OUTPUT:           options->output = value; break;
    case JSON:             options->json = true; break;
        // clang-format on
    }
    return true;
}

// Reads "--flag", "--flag=value" or "--flag value", and moves *next past it.
static bool read_flag(Options* options, int argc, const char* const* argv, int* next)
{
    const char* word = argv[(*next)++];
    const int length = word[0] == '-' ? (int)strcspn(word, "=") : (int)strlen(word);
    char name[128];
    snprintf(name, sizeof(name), "%.*s", length, word);
    uint32_t index = 0;
    TRY(parse_name("flag", strcmp(word, "-h") ? name : "--help", flag_name, COUNT_OF(FLAGS),
                   &index));

    const Flag* flag = &FLAGS[index];
    const char* value = word[length] ? &word[length + 1] : nullptr;
    if (!flag->value && value)
        return log_error("%s takes no value", flag->name);
    if (flag->value && !value && *next < argc && strncmp(argv[*next], "--", 2) != 0)
        value = argv[(*next)++];
    if (flag->value && (!value || !*value))
        return log_error("%s needs a value, %s: %s", flag->name, flag->value, flag->help);
    return apply(options, flag, value ? value : "");
}

static bool check_together(const Options* options)
{
    const Path* path = options->technique.path;
    if (options->technique.reuse_commands && path->why_not_reusable)
        return log_error("--reuse-commands cannot work with --path %s, because %s; choose another",
                         path->name, path->why_not_reusable);
    if (options->json && options->action != ACTION_BENCH && options->action != ACTION_SELF_TEST)
        return log_error("--json needs --self-test or --bench");
    if (options->output && options->action != ACTION_DRAW)
        return log_error("--output writes a picture, and this run makes none; redirect with >");
    if (options->action == ACTION_BENCH && options->scene != SCENE_FIELD)
        return log_error("--bench measures the scene field; leave out --scene");
    return true;
}

bool options_parse(Options* options, int argc, const char* const* argv)
{
    *options = {
        .setup = {.size = {800, 600}, .frames_in_flight = 2},
        .technique = {.path = DEFAULT_PATH, .upload = UPLOAD_STAGED, .depth_test = true},
        .scene = SCENE_FIELD,
        .objects = 1000,
    };
    options->setup.present_mode = VK_PRESENT_MODE_FIFO_KHR;
    for (int next = 1; next < argc;) {
        TRY(read_flag(options, argc, argv, &next));
        if (options->action == ACTION_HELP || options->action == ACTION_VERSION)
            return true;
    }
    options->setup.headless |= options->output || options->action != ACTION_DRAW;
    const bool self_test = options->action == ACTION_SELF_TEST;
    options->setup.path = self_test ? nullptr : options->technique.path;
    options->setup.other_paths = !options->setup.headless || self_test ||
                                 (options->action == ACTION_BENCH && !options->path_given);
    return check_together(options);
}

static void print_names(const char* title, const char* (*name_of)(uint32_t), uint32_t count)
{
    printf("%-8s", title);
    for (uint32_t i = 0; i < count; i++)
        printf(" %s", name_of(i));
    putchar('\n');
}

void options_print_help()
{
    puts("usage: vkdata [FLAG]...\n"
         "Draws a scene with each technique for getting data from the CPU to a Vulkan shader.\n");
    for (const Flag& flag : FLAGS)
        printf("  %s %-*s %s\n", flag.name, 20 - (int)strlen(flag.name),
               flag.value ? flag.value : "", flag.help);
    putchar('\n');
    print_names("Scenes:", scene_name, SCENE_COUNT);
    print_names("Paths:", path_name, PATH_COUNT);
    print_names("Uploads:", upload_name, UPLOAD_COUNT);
    puts("Keys:    Left, Right: scene. Up, Down: path. D: depth. Space: pause.\n"
         "         Home: back to --time. Esc: quit.\n"
         "Status:  0 success, 1 failure at run time, 2 wrong usage.");
}
