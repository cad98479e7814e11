// Text from users and drivers: comparing it, and keeping it from turning into JSON syntax.

#include "text.h"

#include <ctype.h>
#include <stdint.h>
#include <stdio.h>

void text_print_json(const char* text)
{
    putchar('"');
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            printf("\\%c", *text);
        else if ((uint8_t)*text < ' ')
            printf("\\u%04x", (unsigned)*text);
        else
            putchar(*text);
    }
    putchar('"');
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
