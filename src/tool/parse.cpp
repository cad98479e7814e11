// Numbers, sizes and names as people type them.

#include "tool.h"

static const char DIGITS[] = "0123456789";

static const char* skip_spaces(const char* text)
{
    return text + strspn(text, " \t");
}

// Moves *text past a whole number and the spaces around it. A separator counts only before a group
// of three digits. What is too large comes out as something above UINT32_MAX.
static bool read_number(const char** text, uint64_t* number)
{
    const char* at = skip_spaces(*text);
    at += *at == '+';
    const size_t leading = strspn(at, DIGITS);
    const bool may_group = leading <= 3 && *at != '0';
    for (*number = 0; leading > 0; at++) {
        if (*at >= '0' && *at <= '9')
            *number = AT_MOST(*number, UINT32_MAX) * 10 + (uint64_t)(*at - '0');
        else if (!may_group || (*at != ',' && *at != '_') || strspn(at + 1, DIGITS) != 3)
            break;
    }
    *text = skip_spaces(at);
    return leading > 0;
}

bool parse_count(const char* flag, const char* text, uint32_t lowest, uint32_t highest,
                 uint32_t* count)
{
    const char* rest = text;
    uint64_t number = 0;
    const bool found = read_number(&rest, &number);
    if (found && !*rest && number >= lowest && number <= highest) {
        *count = (uint32_t)number;
        return true;
    }
    const char* why = "";
    if (found && *rest == '.')
        why = "; a point could mark a fraction or thousands, so leave it out";
    if (found && *rest == ',')
        why = "; a comma that is not between groups of three digits could mark a fraction";
    return log_error("%s needs a whole number from %u to %u, not \"%s\"%s", flag, lowest, highest,
                     text, why);
}

static bool read_size(const char* text, VkExtent2D* size)
{
    uint64_t width = 0, height = 0;
    TRY(read_number(&text, &width));
    if (strncmp(text, "\xC3\x97", 2) == 0) // the multiplication sign in UTF-8
        text += 2;
    else if (*text == 'x' || *text == 'X' || *text == '\xD7') // and in Latin-1
        text++;
    else
        return false;
    TRY(read_number(&text, &height));
    *size = {(uint32_t)width, (uint32_t)height};
    return !*text && width >= 1 && width <= INT32_MAX && height >= 1 && height <= INT32_MAX;
}

bool parse_size(const char* flag, const char* text, VkExtent2D* size)
{
    return read_size(text, size) ||
           log_error("%s needs a width and a height from 1 up, such as 800x600, not \"%s\"", flag,
                     text);
}

bool parse_turns(const char* flag, const char* text, uint32_t* quarter_turns)
{
    const char* rest = text;
    uint64_t degrees = 0;
    const bool found = read_number(&rest, &degrees) && !*rest && degrees < 360;
    *quarter_turns = (uint32_t)degrees / 90;
    return (found && degrees == 90ull * *quarter_turns) ||
           log_error("%s needs 0, 90, 180 or 270 degrees clockwise, not \"%s\"", flag, text);
}

bool parse_seconds(const char* flag, const char* text, double* seconds)
{
    constexpr double LONGEST = 1e12; // beyond this a double cannot tell milliseconds apart well
    char* end = nullptr;
    *seconds = strtod(text, &end);
    const bool decimal = !text[strspn(text, "0123456789.eE+- \t")]; // strtod also takes nan and hex
    if (decimal && end != text && !*skip_spaces(end) && *seconds >= 0 && *seconds <= LONGEST)
        return true;
    const char* why = *end == ',' ? "; a comma could mark a fraction or thousands" : "";
    return log_error("%s needs seconds from 0 to 1e12, such as 1.5, not \"%s\"%s", flag, text, why);
}

static bool read_index(const char** text, uint32_t* index)
{
    uint64_t number = 0;
    TRY(read_number(text, &number));
    *index = (uint32_t)number;
    return number <= UINT32_MAX;
}

static bool read_display(const char* text, DisplayChoice* choice)
{
    *choice = {};
    TRY(read_index(&text, &choice->display));
    if (*text != ':')
        return !*text;
    text++;
    if (read_size(text, &choice->mode_size))
        return true;
    choice->by_mode_index = true;
    return read_index(&text, &choice->mode_index) && !*text;
}

bool parse_display(const char* flag, const char* text, DisplayChoice* choice)
{
    return read_display(text, choice) ||
           log_error("%s needs a form such as 0, 0:2 or 0:1280x720, not \"%s\"", flag, text);
}

bool parse_name(const char* flag, const char* text, const char* (*name_of)(uint32_t index),
                uint32_t count, uint32_t* index)
{
    char choices[512] = "";
    for (*index = 0; *index < count; ++*index) {
        if (text_equal(text, name_of(*index)))
            return true;
        const size_t used = strlen(choices);
        const char* joint = *index == 0 ? "" : *index + 1 < count ? ", " : " or ";
        snprintf(choices + used, sizeof(choices) - used, "%s%s", joint, name_of(*index));
    }
    return log_error("unknown %s \"%s\"; choose %s", flag + strspn(flag, "-"), text, choices);
}
