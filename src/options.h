#pragma once

#include "renderer.h"
#include "scenes.h"

enum Action {
    ACTION_DRAW,
    ACTION_SELF_TEST,
    ACTION_BENCH,
    ACTION_LIST_GPUS,
    ACTION_LIST_DISPLAYS,
    ACTION_HELP,
    ACTION_VERSION,
};

struct Options {
    Action action;
    Setup setup;
    Technique technique;
    bool path_given;
    const SceneKind* scene;
    uint32_t objects;
    double time;
    uint32_t frames; // 0 if not given
    const char* output;
    bool json;
};

// False means wrong usage, which has been logged.
bool options_parse(Options* options, int argc, const char* const* argv);
void options_print_help();
