// The GPU's clock, and a clock for the CPU that only Vulkan calls can move.
//
//   ticks = FIRST SECOND   what the two timestamps of every frame read, before they wrap
//   timestamps = never     they never become available
//   fence_delay = MS       a slow device; its timestamps come with the fence and no sooner
//   costs = CALL MS, ...   what calls take by the CPU's clock, in a program built to read that here

#include "layer.h"

#include <dlfcn.h>
#include <unistd.h>

void clock_charge(const std::string& call)
{
    static const std::vector<Words> COSTS = setting_list("costs");
    for (const Words& cost : COSTS)
        if (cost.at(0) == call)
            *(uint64_t*)dlsym(RTLD_DEFAULT, "simulated_milliseconds") += to_number(cost.at(1));
}

void clock_wait_for_fence()
{
    usleep(1000 * setting_number("fence_delay", 0));
}

static VkResult get_results(VkDevice device, VkQueryPool pool, uint32_t first, uint32_t count,
                            size_t size, void* data, VkDeviceSize stride, VkQueryResultFlags flags)
{
    const bool waits = flags & VK_QUERY_RESULT_WAIT_BIT;
    if (setting("timestamps") == "never" && waits)
        complain("a wait for a timestamp that never comes");
    if (setting("timestamps") == "never" || (!waits && !all_finished()))
        return VK_NOT_READY;
    const VkResult result =
        vkGetQueryPoolResults(device, pool, first, count, size, data, stride, flags);
    const uint64_t valid = UINT64_MAX >> (64 - setting_number("timestampValidBits", 64));
    for (const Words& ticks : setting_list("ticks")) {
        for (uint32_t i = 0; i < count; i++) {
            const uint64_t value = std::stoull(ticks.at(first + i)) & valid;
            memcpy((char*)data + i * stride, &value, flags & VK_QUERY_RESULT_64_BIT ? 8 : 4);
        }
    }
    return result;
}
HOOK(vkGetQueryPoolResults, get_results);
