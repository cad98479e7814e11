// Turning on the Khronos validation layer, and listening to it.
//
// The layer only reports. A program that wants an error to fail its run must count the errors.

#include "validation.h"
#include "gpu_features.h"
#include "log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char* const LAYER = "VK_LAYER_KHRONOS_validation";

static bool has_old_layer(const Context* ctx)
{
    return ctx->instance.layer_version && ctx->instance.layer_version < vulkan_version(1, 3, 275);
}

// A command buffer that is submitted again has finished its earlier submit.
static bool races_with_itself(const char* message)
{
    const char* kind = "VkCommandBuffer 0x";
    const char* later = strstr(message, kind);
    const char* earlier = later ? strstr(later + 1, kind) : nullptr;
    return earlier && strncmp(later, earlier, strcspn(later, "[") + 1) == 0;
}

// A layer from before 1.3.275 reports two kinds of hazard that are not there. After a present, it
// may miss a wait for a fence, and name a command buffer that has finished. And once a separate
// queue has presented, it forgets the barriers between submits of the graphics queue; those reports
// cannot be told from real ones.
static bool is_mistaken(const Context* ctx, const VkDebugUtilsMessengerCallbackDataEXT* data)
{
    const Device* device = &ctx->device;
    if (!has_old_layer(ctx) || !ctx->surface || ctx->frame_count == 0 ||
        !strstr(data->pMessage, "vkQueueSubmit: Hazard"))
        return false;
    if (device->present.family == device->graphics.family)
        return strstr(data->pMessage, "] (destroyed)") || races_with_itself(data->pMessage);
    char earlier_submit[48];
    snprintf(earlier_submit, sizeof(earlier_submit), "queue: VkQueue 0x%llx[",
             (unsigned long long)(uintptr_t)device->graphics.handle);
    return strstr(data->pMessage, earlier_submit);
}

// A mistake is often made in every frame, so each kind of message is shown only a few times.
constexpr uint32_t TIMES_SHOWN = 5;

static uint32_t count_message(Instance* instance, const VkDebugUtilsMessengerCallbackDataEXT* data)
{
    // The kind is a hash of the rule's name, because some layers give every rule the number 0.
    uint32_t kind = 0;
    for (const char* c = data->pMessageIdName ? data->pMessageIdName : data->pMessage; *c; c++)
        kind = 31 * kind + (uint8_t)*c;
    for (MessageCount& each : instance->message_counts) {
        if (each.count == 0 || each.kind == kind) {
            each = {kind, AT_MOST(each.count, TIMES_SHOWN) + 1};
            return each.count;
        }
    }
    return 1; // there are more kinds than the table holds
}

static VKAPI_ATTR VkBool32 VKAPI_CALL on_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                 VkDebugUtilsMessageTypeFlagsEXT,
                                                 const VkDebugUtilsMessengerCallbackDataEXT* data,
                                                 void* context)
{
    Context* ctx = (Context*)context;
    if (severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT) {
        if (data->pMessageIdName && strstr(data->pMessageIdName, "DEBUG-PRINTF"))
            log_note("shader: %s", data->pMessage);
    } else if (!is_mistaken(ctx, data)) {
        if (severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT)
            ctx->instance.validation_errors++;
        const uint32_t count = count_message(&ctx->instance, data);
        if (count <= TIMES_SHOWN)
            log_note("validation: %s%s",
                     count == TIMES_SHOWN ? "(the last of its kind to be shown) " : "",
                     data->pMessage);
    }
    return VK_FALSE;
}

static uint32_t version_among(const VkLayerProperties* layers, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (strcmp(layers[i].layerName, LAYER) == 0)
            return layers[i].specVersion;
    return 0;
}

static bool find_layer_version(uint32_t* version)
{
    uint32_t count = 0;
    VK_TRY(vkEnumerateInstanceLayerProperties(&count, nullptr));
    VkLayerProperties* layers = NEW_ARRAY(VkLayerProperties, count);
    const bool ok = layers && VK_OK(vkEnumerateInstanceLayerProperties(&count, layers));
    *version = ok ? version_among(layers, count) : 0;
    free(layers);
    return ok;
}

static bool set_variable(const char* name, [[maybe_unused]] const char* value)
{
#if defined(_WIN32)
    const bool ok = _putenv_s(name, value) == 0;
#elif defined(__unix__) || defined(__APPLE__)
    const bool ok = setenv(name, value, 1) == 0;
#else
    const bool ok = true; // standard C has no way to set a variable
#endif
    return ok || log_error("cannot set the environment variable %s", name);
}

// A layer from before 1.3.275 looks for hazards between one submit and the next only if this
// environment variable asks it to. Whatever the variable held already is kept.
static bool check_between_submits()
{
    const char* name = "VK_LAYER_ENABLES";
    const char* check = "VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT";
    const char* found = getenv(name);
    const char* held = found ? found : "";
    if (strstr(held, check))
        return true;
    const size_t size = strlen(check) + strlen(held) + 2;
    char* value = NEW_ARRAY(char, size);
    TRY(value);
#ifdef _WIN32
    snprintf(value, size, "%s;%s", check, held);
#else
    snprintf(value, size, "%s:%s", check, held);
#endif
    const bool ok = set_variable(name, value);
    free(value);
    return ok;
}

// A layer from 1.3.296 on ignores what shaders read through descriptors unless it is asked not to.
static bool check_shader_reads()
{
    const char* name = "VK_LAYER_SYNCVAL_SHADER_ACCESSES_HEURISTIC";
    return getenv(name) || set_variable(name, "1");
}

bool validation_request(Context* ctx, ValidationRequest* request, Extensions* extensions,
                        VkInstanceCreateInfo* info, bool required)
{
    Instance* instance = &ctx->instance;
    TRY(find_layer_version(&instance->layer_version));
    if (!instance->layer_version && !required) {
        log_note("running without validation, because %s is not installed", LAYER);
        return true;
    }
    if (instance->shader_check) // the layer rewrites the shaders with Vulkan 1.1's help
        instance->version = AT_LEAST(instance->version, VK_API_VERSION_1_1);
    if (instance->shader_check == SHADER_CHECK_PRINTF) // a GPU of 1.3 need not list its extension
        instance->version = AT_LEAST(instance->version, vulkan_version(1, 3, 0));
    if (instance->layer_version) // it cannot check a version of Vulkan that is later than itself
        instance->version = AT_MOST(instance->version, instance->layer_version >> 12 << 12);
    TRY(has_old_layer(ctx) ? check_between_submits() : check_shader_reads());

    const ShaderCheck check = ctx->instance.shader_check;
    request->messenger = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT |
                       VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
        .pfnUserCallback = on_message,
        .pUserData = ctx,
    };
    if (check == SHADER_CHECK_PRINTF) // what a shader prints arrives as information
        request->messenger.messageSeverity |= VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT;
    static const VkValidationFeatureEnableEXT FEATURES[] = {
        VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT, // SHADER_CHECK_NONE
        VK_VALIDATION_FEATURE_ENABLE_DEBUG_PRINTF_EXT,
        VK_VALIDATION_FEATURE_ENABLE_GPU_ASSISTED_EXT,
    };
    request->features = {
        .sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
        .pNext = &request->messenger, // here it hears the instance being created and destroyed
        .enabledValidationFeatureCount = 1,
        .pEnabledValidationFeatures = &FEATURES[check],
    };
    extensions_enable_from_layer(extensions, VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
    extensions_enable_from_layer(extensions, VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME);
    info->pNext = &request->features;
    info->enabledLayerCount = 1;
    info->ppEnabledLayerNames = &LAYER;
    return true;
}

bool validation_listen(Context* ctx, const ValidationRequest* request)
{
    VK_CREATE(vkCreateDebugUtilsMessengerEXT, ctx->instance.handle, &request->messenger, nullptr,
              &ctx->instance.messenger);
    return true;
}

void validation_stop_listening(Context* ctx)
{
    Instance* instance = &ctx->instance;
    if (instance->messenger)
        vkDestroyDebugUtilsMessengerEXT(instance->handle, instance->messenger, nullptr);
    instance->messenger = VK_NULL_HANDLE;
}

// A layer may crash on an extension that is later than itself. Of those that the sample uses, only
// descriptor heaps are later than the oldest layer that it supports.
const char* validation_layer_needed(Context* ctx, const Gpu* gpu, const char* extension)
{
    if (strcmp(extension, "VK_EXT_descriptor_heap") != 0)
        return nullptr;
    uint32_t version = ctx->instance.layer_version;
    VkLayerProperties layers[16]; // these include any that the environment has enabled
    uint32_t count = COUNT_OF(layers);
    if (!version && vkEnumerateDeviceLayerProperties(gpu->handle, &count, layers) >= 0)
        version = version_among(layers, count);
    if (version && ctx->instance.shader_check && version < vulkan_version(1, 4, 344))
        return "a validation layer of 1.4.344 or later";
    return version && version < vulkan_version(1, 4, 340) ? "a validation layer of 1.4.340 or later"
                                                          : nullptr;
}
