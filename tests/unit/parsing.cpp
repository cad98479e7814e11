// Options and text, on input that is made at random.

#include "check.h"
#include "text.h"
#include "tool.h"

#include <regex>
#include <string>
#include <vector>

static std::string pick(const std::vector<std::string>& choices)
{
    return choices[below(choices.size())];
}

static std::string grouped(uint64_t number, const std::string& separator)
{
    std::string text = std::to_string(number);
    for (size_t at = text.size(); at > 3; at -= 3)
        text.insert(at - 3, separator);
    return text;
}

static void a_count_is_read_exactly_or_refused()
{
    const uint64_t number = generator() >> below(64);
    const uint32_t highest = below(power_of_two(32));
    const std::string text = grouped(number, pick({"", ",", "_"}));
    uint32_t count = 0;
    const bool fits = number >= 1 && number <= highest;
    CHECK(parse_count("", text.c_str(), 1, highest, &count), ==, fits);
    CHECK(count, ==, fits ? number : 0);
}

static void nothing_else_is_a_count()
{
    static const std::regex VALID(R"( *\+?(\d+|[1-9]\d{0,2}([,_]\d{3})+) *)");
    std::string text;
    for (uint32_t length = below(5); length > 0; length--)
        text += pick({"0", "7", "12", "000", ",", "_", ".", "-", "+", " ", "e", "x"});
    const std::string digits = std::regex_replace(text, std::regex(R"(\D)"), "");
    const bool valid = std::regex_match(text, VALID) && std::stoull(digits) <= UINT32_MAX;
    uint32_t count = 0;
    const bool accepted = parse_count("", text.c_str(), 0, UINT32_MAX, &count);
    CHECK(accepted ? text : "refused", ==, valid ? text : "refused");
}

static void sizes_and_displays_survive_the_trip()
{
    const uint32_t width = 1 + below(20000), height = 1 + below(20000), display = below(9);
    const std::string size = std::to_string(width) + pick({"x", "X", "\xC3\x97", " x "}) +
                             grouped(height, pick({"", ","}));
    DisplayChoice choice;
    CHECK(parse_display("", (std::to_string(display) + ":" + size).c_str(), &choice), ==, true);
    CHECK(choice.display, ==, display);
    CHECK(choice.mode_size.width, ==, width);
    CHECK(choice.mode_size.height, ==, height);
    VkExtent2D extent;
    CHECK(parse_size("", (size + pick({"x", "p", ".", "x1", ","})).c_str(), &extent), ==, false);
}

static void any_command_line_is_refused_or_within_limits()
{
    std::vector<std::string> words = {"vkdata"};
    for (uint32_t count = below(5); count > 0; count--)
        words.push_back(pick({"--objects", "--size", "--time", "--frames-in-flight", "--path", "--",
                              "", "--size=", "--time=", "--objects=", "--frames-in-flight="}) +
                        pick({"", "", "0", "3", "5", "-2", "1e99", "9x9", "nan", "2000000"}));
    std::vector<const char*> argv;
    argv.reserve(words.size());
    for (const std::string& word : words)
        argv.push_back(word.c_str());
    Options options;
    if (!options_parse(&options, int(argv.size()), argv.data()))
        return;
    CHECK(options.objects - 1, <, MAX_OBJECTS);
    CHECK(options.setup.frames_in_flight - 1, <, MAX_FRAMES_IN_FLIGHT);
    CHECK(options.setup.size.width * options.setup.size.height, >, 0u);
    CHECK(options.time, >=, 0);
    CHECK(options.time, <=, 1e12);
}

static void only_printable_utf8_is_kept()
{
    static const std::vector<std::pair<std::string, std::string>> PIECES = {
        {"a", "a"},
        {"\xC3\xA9", "\xC3\xA9"},
        {"\xF0\x9F\x99\x82", "\xF0\x9F\x99\x82"},
        {"\n", " "},
        {"\x1B", "?"},
        {"\x7F", "?"},
        {"\xC2\x9B", "??"},      // a control
        {"\xE0\x80\xAF", "???"}, // overlong
        {"\xED\xA0\x80", "???"}, // a surrogate
        {"\xE2\x82", "??"},      // cut short
    };
    std::string text, expected;
    for (uint32_t count = below(6); count > 0; count--) {
        const auto& [raw, clean] = PIECES[below(PIECES.size())];
        text += raw;
        expected += clean;
    }
    text_make_printable(text.data());
    CHECK(text, ==, expected);
}

int main() // NOLINT(bugprone-exception-escape): a test that throws has failed
{
#ifndef _WIN32
    if (!freopen("/dev/null", "w", stderr)) // thousands of refusals are expected
        return 1;
#endif
    repeat(a_count_is_read_exactly_or_refused);
    repeat(nothing_else_is_a_count, 5000);
    repeat(sizes_and_displays_survive_the_trip);
    repeat(any_command_line_is_refused_or_within_limits);
    repeat(only_printable_utf8_is_kept);
    return failures != 0;
}
