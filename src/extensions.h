// The lists of extensions with which device.cpp creates the instance and the device.
#pragma once

#include "context.h"

struct Extensions {
    VkExtensionProperties* offered;
    uint32_t offered_count;
    const char** enabled;
    uint32_t enabled_count;
};

// Asks a GPU, or the instance if `gpu` is null. Call extensions_free even if this fails.
bool extensions_query(Context* ctx, Extensions* extensions, VkPhysicalDevice gpu);
void extensions_free(Extensions* extensions);

// Each makes the query, and enables what the core and `asked` need. Call extensions_free after it.
bool extensions_for_instance(Context* ctx, const ContextInfo& asked, Extensions* extensions,
                             VkInstanceCreateFlags* flags);
bool extensions_for_device(Context* ctx, const ContextInfo& asked, Extensions* extensions);

// Sets ctx->gpu.is_captured.
bool extensions_find_capture_tool(Context* ctx);

// Enables an extension if it is offered, and returns whether it is.
bool extensions_enable(Extensions* extensions, const char* name);
bool extensions_is_enabled(const Extensions* extensions, const char* name);

// Enables an extension that a layer will provide. There is room for LAYER_EXTENSIONS of those.
constexpr uint32_t LAYER_EXTENSIONS = 2;
inline void extensions_enable_from_layer(Extensions* extensions, const char* name)
{
    extensions->enabled[extensions->enabled_count++] = name;
}
