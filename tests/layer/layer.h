// A Vulkan layer that makes lavapipe look like another device, and as unforgiving as one.
//
// It serves one instance, one device and one thread. Inside it, volk's vkSomething pointers lead to
// the next layer down.
#pragma once

#include <volk.h>

#include <algorithm>
#include <cstring>
#include <functional>
#include <map>
#include <string>
#include <tuple>
#include <vector>

// ---- settings.cpp: lines of "key = words, more words" in the file that $VKDATA_SIMULATE names

using Words = std::vector<std::string>;

void settings_read();
std::string setting(const std::string& key);
std::vector<Words> setting_list(const std::string& key);
uint32_t setting_number(const std::string& key, uint32_t otherwise);

bool has(const Words& words, const std::string& word);
uint32_t to_number(const std::string& word);
VkExtent2D to_size(const std::string& word);
VkResult to_result(const std::string& word);
VkFlags to_flags(const Words& words, const Words& bit_names);

// ---- calls.cpp: the trace, injected faults, and complaints

void add_detail(const std::string& name, uint64_t value); // to this call's line in the trace
void complain(const std::string& text);
VkResult call_begins(const char* name, bool may_fail);
bool fault_was_injected();
void spoil_handle(const std::string& name, void* output);
void call_ends(const char* name, VkResult result, const void* site);

template <class Pointer> struct Entry;
template <class Result, class... Args> struct Entry<Result (*)(Args...)> {
    template <const char* name, Result (**body)(Args...)> static Result call(Args... args)
    {
        constexpr size_t count = sizeof...(Args);
        using Last = std::tuple_element_t<count - 1, std::tuple<Args...>>;
        constexpr bool may_fail = std::is_same_v<Result, VkResult>;
        VkResult result = call_begins(name, may_fail);
        if constexpr (may_fail) {
            if (result == VK_SUCCESS)
                result = (*body)(args...);
            else if constexpr (std::is_pointer_v<Last>)
                spoil_handle(name, (void*)std::get<count - 1>(std::tuple(args...)));
            call_ends(name, result, __builtin_return_address(0));
            return result;
        } else {
            if constexpr (std::is_same_v<Last, const VkAllocationCallbacks*>)
                add_detail("object", !!std::get<count - 2>(std::tuple(args...)));
            (*body)(args...);
            call_ends(name, result, nullptr);
        }
    }
};

// ---- entry.cpp: the loader's side

extern VkInstance the_instance;
extern VkDevice the_device;
extern VkQueue the_queue;           // lavapipe has only one
extern bool graphics_shaders_store; // the features for that are enabled

bool add_hook(const char* name, PFN_vkVoidFunction function);

// NOLINTBEGIN(bugprone-macro-parentheses)
#define INTERCEPT(name, pointer)             \
    static const char name##_text[] = #name; \
    static const bool name##_added =         \
        add_hook(#name, (PFN_vkVoidFunction)Entry<PFN_##name>::call<name##_text, pointer>)
// NOLINTEND(bugprone-macro-parentheses)

// Both trace a call and can make it fail. HOOK also puts `body` in its place.
#define WATCH(name) INTERCEPT(name, &(name))
#define HOOK(name, body)                  \
    static PFN_##name name##_body = body; \
    INTERCEPT(name, &name##_body)

// Vulkan's way to return a list: a count, or as many items as there is room for.
template <class Item> VkResult offer(const std::vector<Item>& items, uint32_t* count, Item* out)
{
    *count = uint32_t(out ? std::min<size_t>(*count, items.size()) : items.size());
    std::copy_n(items.begin(), out ? *count : 0, out);
    return *count < items.size() ? VK_INCOMPLETE : VK_SUCCESS;
}

// ---- gpu.cpp

VkPhysicalDeviceLimits simulated_limits(VkPhysicalDevice gpu);
VkPhysicalDeviceMemoryProperties simulated_memory();
bool has_screen(VkPhysicalDevice gpu);

// ---- queues.cpp

struct Submit {
    uint64_t number; // from 1
    uint32_t family;
    std::vector<std::pair<uint64_t, VkPipelineStageFlags>> waits_for; // through semaphores
};

// Whether the CPU has waited for a submit, or this later one waits for it at one of `stages`.
bool is_ordered_after(const Submit& later, uint64_t earlier, VkPipelineStageFlags stages);
uint32_t family_of(VkQueue queue);
void after_this_submit(const std::function<void()>& action); // once it has really run
bool is_finished(uint64_t submit);
bool all_finished();

// ---- clock.cpp

void clock_wait_for_fence();
void clock_charge(const std::string& call);

// ---- memory.cpp

constexpr uint8_t RUBBISH = 0x3E; // wherever Vulkan says "undefined"

struct Binding {
    VkDeviceSize start, end;
    VkBuffer buffer; // one of these two is null
    VkImage image;
};

struct Memory {
    VkMemoryType type;
    VkDeviceSize size;
    uint8_t* real;
    std::vector<uint8_t> shadow;
    std::vector<Binding> bindings;
    bool addressable;
    VkDeviceSize skew; // how far into the real memory it starts
    bool mapped;
};

extern std::map<VkDeviceMemory, Memory> memories;
extern bool promised_to_host;   // a barrier has named the host's reads
extern bool host_can_have_read; // something that the GPU wrote
uint8_t* as_the_cpu_sees(Memory& memory);
void forget_gpu_writes(Memory& memory, VkDeviceSize offset, VkDeviceSize size);

// ---- resources.cpp

struct BufferView {
    const uint8_t* bytes; // as the CPU sees them; null unless it is the CPU that writes them
    VkDeviceSize size;
};
BufferView view_of(VkBuffer buffer);
void note_gpu_write(VkBuffer buffer);
struct TexelBlock {
    VkDeviceSize size; // 0 if the simulator does not know the format
    uint32_t width = 1, height = 1;
};
TexelBlock block_of(VkImage image);
bool buffer_exists(VkBuffer buffer);
void shaders_write(VkBuffer buffer); // from now on, it is not the CPU alone that writes it
uint8_t* as_the_gpu_sees(VkBuffer buffer);
VkDescriptorBufferInfo find_address(VkDeviceAddress address); // a null buffer if it is in none
void check_address(VkDeviceAddress address);

// ---- recording.cpp

using Step = std::function<void(const Submit&)>;

void add_step(VkCommandBuffer commands, const Step& step);
void reads(VkCommandBuffer commands, VkDescriptorBufferInfo range, VkAccessFlags access);
void replay(VkCommandBuffer commands, const Submit& submit);

// ---- heap.cpp

void heap_describe(VkBaseOutStructure* properties);
VkDeviceAddress heap_address_tag(VkBufferUsageFlags usage); // to add to a new buffer's address
void heap_release(VkCommandBuffer commands);                // it has been reset or freed
void heap_forget(VkBuffer buffer);
void heap_note_pipeline(const VkGraphicsPipelineCreateInfo* info);

// ---- in_flight.cpp

// Returns false if the GPU would not see what the CPU has written there.
bool in_flight_add(const Submit& submit, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size);
void in_flight_use(const Submit& submit, VkBuffer buffer);
void in_flight_forget(VkBuffer buffer); // it is being destroyed, or a shader writes it
void in_flight_destroy(VkBuffer buffer);
void in_flight_check();

// ---- ownership.cpp

void ownership_copy(const Submit& submit, VkDescriptorBufferInfo range);
void ownership_barrier(const Submit& submit, VkPipelineStageFlags from, VkPipelineStageFlags to,
                       const VkBufferMemoryBarrier& barrier); // a null buffer is all of them
void ownership_read(const Submit* submit, VkDescriptorBufferInfo range,
                    VkAccessFlags access); // null: the CPU
void ownership_shader_write(VkDescriptorBufferInfo range);
void ownership_forget(VkBuffer buffer);

// ---- contents.cpp

void contents_discard(VkImage image);
void contents_spoil(VkCommandBuffer commands, const VkImageMemoryBarrier& transition);
void contents_fill(VkImage image, VkImage source = VK_NULL_HANDLE);
void contents_copy(VkImage image, VkBuffer target, const std::vector<VkDescriptorBufferInfo>& rows);
void contents_present(VkImage image);

// ---- display.cpp, surface.cpp and swapchain.cpp

// A surface with this format really has 8 bits a channel, and so have its images and their passes.
constexpr VkFormat RGB10 = VK_FORMAT_A2B10G10R10_UNORM_PACK32;
inline VkFormat real_surface_format(VkFormat format)
{
    return format == RGB10 ? VK_FORMAT_B8G8R8A8_UNORM : format;
}
bool swapchain_has(VkImage image);
bool surface_is_a_display();
VkSurfaceTransformFlagBitsKHR surface_transform();
void swapchain_check_signal(VkSemaphore semaphore);
void swapchain_check_wait(VkSemaphore semaphore, VkPipelineStageFlags stages, uint32_t family);
