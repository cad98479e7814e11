#pragma once

#include <stdio.h>

constexpr size_t MAX_PATH_SIZE = 4096;

struct Output {
    FILE* file;
    const char* name;
    char target[MAX_PATH_SIZE];    // the regular file to replace; empty when writing in place
    char temporary[MAX_PATH_SIZE]; // beside the target
};

// The name is UTF-8, and "-" is standard output.
bool output_open(Output* output, const char* name);

// Keeps what was written if `keep`, and else leaves an earlier file as it was.
// True if it was kept. Write errors are reported here.
bool output_close(Output* output, bool keep);
