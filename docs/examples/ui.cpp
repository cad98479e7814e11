// Dear ImGui on the core. It is tested with ImGui 1.92.8 and 1.90.1; those between may need other
// lines in create_ui. Esc or Ctrl-C quits.
//
// Link it with ImGui and its GLFW and Vulkan back ends. If you compile the back ends yourself,
// define IMGUI_IMPL_VULKAN_NO_PROTOTYPES, because volk has taken the names of Vulkan's functions.

#include "device.h"
#include "frame.h"
#include "log.h"
#include "os.h"
#include "platform.h"
#include "platform_glfw.h"
#include "target.h"

#include <imgui_impl_glfw.h>
#include <imgui_impl_vulkan.h>

static Context ctx;
static VkDescriptorPool pool;
static bool has_glfw_part, has_vulkan_part;
static Colour background = {0.2f, 0.2f, 0.2f};

static bool create_ui()
{
    const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 16},
                                          {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 16},
                                          {VK_DESCRIPTOR_TYPE_SAMPLER, 16}};
    const VkDescriptorPoolCreateInfo room = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .flags = VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT,
        .maxSets = 32,
        .poolSizeCount = COUNT_OF(sizes),
        .pPoolSizes = sizes,
    };
    VK_CREATE(vkCreateDescriptorPool, ctx.device.handle, &room, nullptr, &pool);

    // Set any callbacks of your own before this, and ImGui passes events on to them.
    ImGui::CreateContext();
    has_glfw_part = ImGui_ImplGlfw_InitForVulkan(platform_glfw_window(&ctx), true);

    ImGui_ImplVulkan_InitInfo info = {};
    info.Instance = ctx.instance.handle;
    info.PhysicalDevice = ctx.gpu.handle;
    info.Device = ctx.device.handle;
    info.QueueFamily = ctx.device.graphics.family;
    info.Queue = ctx.device.graphics.handle;
    info.DescriptorPool = pool;
    info.MinImageCount = 2;
    info.ImageCount = AT_LEAST(ctx.frames_in_flight, 2); // ImGui keeps this many sets of buffers
    const auto load = [](const char* name, void*) {
        return vkGetInstanceProcAddr(ctx.instance.handle, name);
    };
#if IMGUI_VERSION_NUM >= 19240
    info.ApiVersion = ctx.instance.version;
    info.PipelineInfoMain.RenderPass = ctx.target.render_pass;
    has_vulkan_part =
        ImGui_ImplVulkan_LoadFunctions(info.ApiVersion, load) && ImGui_ImplVulkan_Init(&info);
#else
    has_vulkan_part = ImGui_ImplVulkan_LoadFunctions(load) &&
                      ImGui_ImplVulkan_Init(&info, ctx.target.render_pass);
#endif
    return (has_glfw_part && has_vulkan_part) || log_error("ImGui could not start");
}

static bool draw_frame()
{
    Frame* frame;
    VkCommandBuffer commands;
    TRY(frame_begin(&ctx, &frame, &commands));
    if (!frame) // ImGui counts its frames before it frees a texture, so it must skip this one too
        return true;

    ImGui_ImplVulkan_NewFrame();
    ImGui_ImplGlfw_NewFrame();
    ImGui::NewFrame();
    if (ImGui::BeginMainMenuBar()) {
        ImGui::Text("Red in the background");
        ImGui::SetNextItemWidth(100);
        ImGui::SliderFloat("##red", &background.red, 0, 1);
        ImGui::EndMainMenuBar();
    }
    ImGui::Render();

    target_begin_pass(&ctx, commands, frame->image, background);
    ImGui_ImplVulkan_RenderDrawData(ImGui::GetDrawData(), commands); // after your own draws
    vkCmdEndRenderPass(commands);
    return frame_end(&ctx, frame);
}

static bool run()
{
    // ImGui's colours are sRGB already, so an _SRGB image would encode them twice. A UNORM image
    // stores them as they are. A fragment shader of yours must then encode its own colours.
    TRY(context_create(&ctx, {.validate_if_installed = true, .prefer_unorm = true}) && create_ui());
    while (!os_interrupted() && platform_next_key(&ctx, ctx.swapchain.hidden) != KEY_QUIT)
        TRY(draw_frame());
    return true;
}

int main()
{
    const bool ok = device_drain(&ctx, os_catch_signals() && run());
    if (has_vulkan_part)
        ImGui_ImplVulkan_Shutdown();
    if (has_glfw_part)
        ImGui_ImplGlfw_Shutdown();
    if (pool) {
        ImGui::DestroyContext();
        vkDestroyDescriptorPool(ctx.device.handle, pool, nullptr);
    }
    return context_destroy(&ctx, ok) ? 0 : 1;
}
