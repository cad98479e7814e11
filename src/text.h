#pragma once

// Turns tabs and line breaks into spaces, and other controls and broken UTF-8 into '?'.
void text_make_printable(char* text);

// These ignore the case of ASCII letters.
bool text_equal(const char* a, const char* b);
bool text_contains(const char* text, const char* part);
