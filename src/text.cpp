// Text from users and drivers: keeping it printable, and comparing it.

#include "text.h"

#include <ctype.h>
#include <stdint.h>

// The bytes in the printable UTF-8 character that starts here, or 0 if none does.
static int printable_length(const char* text)
{
    const uint8_t lead = (uint8_t)text[0];
    if (lead < 0xC2 || lead > 0xF4)
        return lead >= ' ' && lead <= '~';
    const int length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    uint32_t code = lead & (0x7Fu >> length);
    for (int i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3F);
    }
    const uint32_t lowest[] = {0xA0, 0x800, 0x10000}; // below these: a control, or overlong
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= lowest[length - 2] && code <= 0x10FFFF && !surrogate ? length : 0;
}

void text_make_printable(char* text)
{
    while (*text) {
        if (!printable_length(text))
            *text = isspace((uint8_t)*text) ? ' ' : '?';
        text += printable_length(text);
    }
}

static bool starts_with(const char* text, const char* start)
{
    for (; *start; text++, start++)
        if (tolower((uint8_t)*text) != tolower((uint8_t)*start))
            return false;
    return true;
}

bool text_equal(const char* a, const char* b)
{
    return starts_with(a, b) && starts_with(b, a);
}

bool text_contains(const char* text, const char* part)
{
    for (; *text; text++)
        if (starts_with(text, part))
            return true;
    return false;
}
