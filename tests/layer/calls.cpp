// What happens around every call: a line in the trace, and perhaps a fault.
//
//   trace = FILE        gets "name result=R detail=N..." for each call
//   fail = N RESULT     fails the Nth call that can fail; a lost device or surface stays lost
//   stop_at = NAME      stops the process there, so that a test can look at the screen
//   block_at = NAME     never returns from there, whatever signals come

#include "layer.h"

#include <csignal>
#include <fstream>
#include <iostream>

#include <unistd.h>

static std::string details;
static uint32_t fallible_calls;
static VkResult injected = VK_SUCCESS;

void add_detail(const std::string& name, uint64_t value)
{
    details.append(" ").append(name).append("=").append(std::to_string(value));
}

void complain(const std::string& text)
{
    std::cerr << "simulator: " << text << "\n";
}

bool fault_was_injected()
{
    return injected != VK_SUCCESS;
}

static bool is_lost(const std::string& name)
{
    if (injected == VK_ERROR_DEVICE_LOST)
        return has({"vkQueueSubmit", "vkWaitForFences", "vkDeviceWaitIdle", "vkGetQueryPoolResults",
                    "vkAcquireNextImageKHR", "vkQueuePresentKHR", "vkCreateSwapchainKHR"},
                   name);
    return injected == VK_ERROR_SURFACE_LOST_KHR &&
           (name.find("DeviceSurface") != std::string::npos ||
            has({"vkAcquireNextImageKHR", "vkQueuePresentKHR", "vkCreateSwapchainKHR"}, name));
}

VkResult call_begins(const char* name, bool may_fail)
{
    if (!the_instance)
        settings_read();
    if (setting("stop_at") == name)
        raise(SIGSTOP);
    if (setting("block_at") == name) {
        std::cerr << "blocked\n";
        for (;;)
            pause();
    }
    clock_charge(name);
    if (!may_fail)
        return VK_SUCCESS;
    add_detail("n", ++fallible_calls);
    if (fallible_calls == setting_number("fail", 0)) {
        injected = to_result(setting_list("fail")[0].at(1));
        add_detail("injected", 1);
    } else if (!is_lost(name)) {
        return VK_SUCCESS;
    }
    if (injected == VK_ERROR_DEVICE_LOST && the_device && vkDeviceWaitIdle(the_device) < 0)
        complain("the real device is lost too"); // a lost device runs nothing more
    return injected;
}

// What a failed create call leaves in its handle is undefined. Pipelines are the exception, and the
// loader has its own use for what is in an instance's or a device's.
void spoil_handle(const std::string& name, void* output)
{
    if ((name.starts_with("vkCreate") || name == "vkAllocateMemory") &&
        !has({"vkCreateGraphicsPipelines", "vkCreateComputePipelines", "vkCreateInstance",
              "vkCreateDevice"},
             name))
        memset(output, RUBBISH, sizeof(VkBuffer));
}

void call_ends(const char* name, VkResult result, const void* site)
{
    static std::ofstream trace(setting("trace"), std::ios::app);
    trace << name << " result=" << result << " site=" << uintptr_t(site) << details << std::endl;
    details.clear();
}

// The calls that no other file changes.
WATCH(vkCmdDraw);
WATCH(vkCmdDrawIndexed);
WATCH(vkCreateComputePipelines);
WATCH(vkCreateDebugUtilsMessengerEXT);
WATCH(vkCreateDescriptorPool);
WATCH(vkCreateDescriptorSetLayout);
WATCH(vkCreatePipelineLayout);
WATCH(vkCreateQueryPool);
WATCH(vkCreateSampler);
WATCH(vkCreateSemaphore);
WATCH(vkCreateShaderModule);
WATCH(vkCreateXcbSurfaceKHR);
WATCH(vkDestroyDebugUtilsMessengerEXT);
WATCH(vkDestroyDescriptorPool);
WATCH(vkDestroyDescriptorSetLayout);
WATCH(vkDestroyFence);
WATCH(vkDestroyFramebuffer);
WATCH(vkDestroyImageView);
WATCH(vkDestroyInstance);
WATCH(vkDestroyPipeline);
WATCH(vkDestroyPipelineLayout);
WATCH(vkDestroyQueryPool);
WATCH(vkDestroyRenderPass);
WATCH(vkDestroySampler);
WATCH(vkDestroySemaphore);
WATCH(vkDestroyShaderModule);
WATCH(vkEndCommandBuffer);
WATCH(vkResetFences);
