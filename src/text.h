#pragma once

#include "log.h" // text_make_printable

// Prints UTF-8 text to standard output as a JSON string, quotes included.
void text_print_json(const char* text);

// These ignore the case of ASCII letters.
bool text_equal(const char* a, const char* b);
bool text_contains(const char* text, const char* part);
