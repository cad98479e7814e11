// The whole sample, in a few calls.
#pragma once

#include "mesh.h"
#include "path.h"
#include "platform.h"
#include "scene.h"

// ---- renderer.cpp

// What is fixed for the whole run.
struct Setup {
    bool headless;
    bool validate;
    const char* gpu; // null for the best
    VkExtent2D size;
    uint32_t frames_in_flight;
    VkPresentModeKHR present_mode;
    DisplayChoice display;
    uint32_t quarter_turns;   // clockwise, on top of what the surface reports
    const Path* path;         // if not null, the GPU must have what this one needs
    bool other_paths;         // whether to enable what the others need too, where it is there
    ShaderCheck shader_check; // only with `validate`
};

// How a scene is drawn.
struct Technique {
    const Path* path;
    Upload upload;
    bool depth_test;
    bool reuse_commands;
};

bool renderer_create(Context* ctx, const Setup* setup);

// Replaces whatever was loaded. frame_draw then draws this scene.
bool renderer_load(Context* ctx, const Scene* scene, const Technique* technique);

// Takes a context in any state, and whether all went well. Returns whether all still has.
bool renderer_destroy(Context* ctx, bool ok);

// ---- frame.cpp

bool frame_create(Context* ctx, Frame* frame, uint32_t slot, bool reuse_commands);
void frame_destroy(Context* ctx, Frame* frame);

// Draws the scene as it is at `time`, through ctx->route, and does not wait for the result.
// If the window has no image to give, it draws nothing and ctx->frame_count stays as it was.
bool frame_draw(Context* ctx, Scene* scene, double time);

// Two of its steps. frame_record gives an ended command buffer, new or kept from before.
bool frame_write(Context* ctx, const Frame* frame, const Route* route, const Scene* scene);
bool frame_record(Context* ctx, Frame* frame, const Route* route, Colour clear, uint32_t image,
                  VkCommandBuffer* commands);
