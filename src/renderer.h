// The whole sample, in a few calls. docs/example_window.cpp shows how to use them.
#pragma once

#include "mesh.h"
#include "path.h"
#include "platform.h"
#include "scene.h"

// ---- renderer.cpp

// What is fixed for the whole run. Any member may be left out.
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
};

// How a scene is drawn: a path for its objects, and an upload for its meshes.
struct Technique {
    const Path* path; // null for DEFAULT_PATH
    Upload upload;
    bool depth_test;
    bool reuse_commands;
};

// The context must be zeros, or have been through renderer_destroy.
bool renderer_create(Context* ctx, const Setup* setup);

// Uploads a scene for frame_draw, in place of any earlier scene. The context points at the scene's
// objects from here on, so call this again after scene_add_mesh.
bool renderer_load(Context* ctx, const Scene* scene, const Technique* technique);

// Destroys whatever exists, even after a failed renderer_create. Pass `ok` as false if the program
// has failed already. The result is false if `ok` was, if the wait for the GPU fails, or if
// validation has found an error. Destroy your own objects first, after device_drain.
bool renderer_destroy(Context* ctx, bool ok);

// ---- frame.cpp

// Waits until the next slot is free, and acquires an image. If a window has no image to give,
// `*frame` is null: skip this frame. Otherwise write the buffers of frame->slot, and record into
// `*commands`: first any copies, then target_begin_pass with frame->image, the draws, and
// vkCmdEndRenderPass. Pass null for `commands` only to submit frame->reused alone.
bool frame_begin(Context* ctx, Frame** frame, VkCommandBuffer* commands);

// Submits the frame and presents it, without waiting for the result.
bool frame_end(Context* ctx, Frame* frame);

// Draws the loaded scene as it is at `time`, between a frame_begin and a frame_end. If the window
// has no image to give, it draws nothing and ctx->frame_count stays as it was.
bool frame_draw(Context* ctx, Scene* scene, double time);

// The parts of those, for the benchmark to time. frame_record gives an ended command buffer.
bool frame_create(Context* ctx, Frame* frame, uint32_t slot, bool reuse_commands);
void frame_destroy(Context* ctx, Frame* frame);
bool frame_write(Context* ctx, const Frame* frame, const Route* route, const Scene* scene);
bool frame_record(Context* ctx, Frame* frame, const Route* route, Colour clear, uint32_t image,
                  VkCommandBuffer* commands);

// ---- reuse.cpp

// Gives the slot's command buffer for this image. If it is not `recorded` yet, it has been begun.
bool reuse_find_or_begin(Context* ctx, Frame* frame, uint32_t image, VkCommandBuffer* commands,
                         bool* recorded);
void reuse_destroy(Context* ctx, Frame* frame);
