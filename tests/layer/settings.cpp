// The settings file. A later line replaces an earlier one with the same key. It is read again for
// each question about the surface, so a test can change the screen under a running program.

#include "layer.h"

#include <fstream>
#include <iterator>
#include <sstream>

static std::map<std::string, std::string> values;

void settings_read()
{
    const char* name = getenv("VKDATA_SIMULATE");
    std::ifstream file(name ? name : "");
    if (!file)
        complain("VKDATA_SIMULATE names no file");
    values.clear();
    for (std::string line; std::getline(file, line);) {
        const size_t equals = line.find(" = ");
        if (equals != std::string::npos && line[0] != '#')
            values[line.substr(0, equals)] = line.substr(equals + 3);
    }
}

std::string setting(const std::string& key)
{
    return values.count(key) ? values[key] : "";
}

std::vector<Words> setting_list(const std::string& key)
{
    std::vector<Words> list;
    std::istringstream items(setting(key));
    for (std::string item; std::getline(items, item, ',');) {
        std::istringstream words(item);
        list.emplace_back(std::istream_iterator<std::string>(words),
                          std::istream_iterator<std::string>());
    }
    return list;
}

uint32_t setting_number(const std::string& key, uint32_t otherwise)
{
    return setting(key).empty() ? otherwise : to_number(setting(key));
}

bool has(const Words& words, const std::string& word)
{
    return std::find(words.begin(), words.end(), word) != words.end();
}

uint32_t to_number(const std::string& word)
{
    return uint32_t(std::stoul(word));
}

VkExtent2D to_size(const std::string& word)
{
    return {to_number(word), to_number(word.substr(word.find('x') + 1))};
}

VkResult to_result(const std::string& word)
{
    static const std::map<std::string, VkResult> RESULTS = {
        {"SUCCESS", VK_SUCCESS},
        {"TIMEOUT", VK_TIMEOUT},
        {"SUBOPTIMAL", VK_SUBOPTIMAL_KHR},
        {"OUT_OF_DATE", VK_ERROR_OUT_OF_DATE_KHR},
        {"OUT_OF_HOST_MEMORY", VK_ERROR_OUT_OF_HOST_MEMORY},
        {"OUT_OF_DEVICE_MEMORY", VK_ERROR_OUT_OF_DEVICE_MEMORY},
        {"INITIALIZATION_FAILED", VK_ERROR_INITIALIZATION_FAILED},
        {"NATIVE_WINDOW_IN_USE", VK_ERROR_NATIVE_WINDOW_IN_USE_KHR},
        {"DEVICE_LOST", VK_ERROR_DEVICE_LOST},
        {"SURFACE_LOST", VK_ERROR_SURFACE_LOST_KHR},
    };
    return RESULTS.at(word);
}

VkFlags to_flags(const Words& words, const Words& bit_names)
{
    VkFlags flags = 0;
    for (size_t bit = 0; bit < bit_names.size(); bit++)
        flags |= VkFlags(has(words, bit_names[bit])) << bit;
    return flags;
}
