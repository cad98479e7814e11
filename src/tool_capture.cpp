// Keeps a capture of the self-test or the benchmark fit to replay.
//
// A replay gets the same device addresses only with bufferDeviceAddressCaptureReplay. Without that,
// RenderDoc hides addresses from the program, but GFXReconstruct does not, and its replay crashes.

#include "device.h"
#include "text.h"
#include "tool.h"

#include <stdlib.h>

// Vulkan 1.0 has no way to ask which layers were enabled from outside.
static bool enables_capture(const char* variable)
{
    const char* layers = getenv(variable);
    return layers && text_contains(layers, "gfxreconstruct");
}

void capture_skip_what_cannot_replay(Context* ctx)
{
    static const Needs REPLAY = {
        .feature = "bufferDeviceAddressCaptureReplay",
        .feature_struct = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES,
        .feature_offset =
            offsetof(VkPhysicalDeviceBufferDeviceAddressFeatures, bufferDeviceAddressCaptureReplay),
    };
    if (!enables_capture("VK_INSTANCE_LAYERS") && !enables_capture("VK_LOADER_LAYERS_ENABLE"))
        return;
    for (uint32_t i = 0; i < ctx->wish_count; i++) {
        Wish* wish = &ctx->wishes[i];
        if (!wish->missing && wish->needs->feature_struct == REPLAY.feature_struct &&
            !features_offered(&ctx->gpu, &REPLAY))
            wish->missing = REPLAY.feature;
    }
}
