#pragma once

#include "path.h"

// Draws the numbers in both blocks as the shader reads them: row n holds the bits of the float n
// + 1.
extern const Path TEST_STD140_PATH;

// The blocks' members, in the order of those rows.
struct TestMembers {
    const char* layout;
    const char* name;
    uint32_t number_count;
};
extern const TestMembers TEST_STD140_MEMBERS[];
extern const uint32_t TEST_STD140_MEMBER_COUNT;
