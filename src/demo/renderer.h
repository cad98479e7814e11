// The demo in a few calls: the core, a camera and a scene. See docs/examples/scene.cpp.
#pragma once

#include "draw.h"
#include "frame.h"
#include "mesh.h"
#include "path.h"
#include "platform.h"
#include "scene.h"

// What is fixed for the whole run. Any member may be left out. ContextInfo explains most of them.
struct Setup {
    bool headless;
    bool validate;
    const char* gpu;           // null for the best
    VkExtent2D size;           // 0 for 800x600
    uint32_t frames_in_flight; // 0 for two
    VkPresentModeKHR present_mode = VK_PRESENT_MODE_FIFO_KHR;
    DisplayChoice display;
    uint32_t quarter_turns; // clockwise, on top of what the surface reports
    const Path* path;       // if not null, the GPU must have what this path needs
    bool other_paths;       // whether to enable what the other paths need, where the GPU has it
    ShaderCheck shader_check = SHADER_CHECK_NONE;    // only with `validate`
    PFN_vkGetInstanceProcAddr entry_point = nullptr; // of a driver that is linked in, if any
    bool validate_if_installed = false;
    bool save_frames = false;
};

// How a scene is drawn: a path for its objects, and an upload for its meshes.
struct Technique {
    const Path* path; // null for DEFAULT_PATH
    Upload upload;
    bool depth_test;
    bool reuse_commands;
};

// context_create, with what the paths need and with the camera's buffers.
bool renderer_create(Context* ctx, const Setup* setup);

// Uploads a scene for frame_draw, in place of any earlier scene. The context points at the scene's
// objects from here on, so call this again after scene_add_mesh. It waits for the GPU.
//
// A null `technique` has the depth test on. An empty one has it off, as its zeros say.
bool renderer_load(Context* ctx, const Scene* scene, const Technique* technique);

// Destroys the scene's buffers and the camera's, and then calls context_destroy.
bool renderer_destroy(Context* ctx, bool ok);
