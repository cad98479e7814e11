// Counts the heap allocations of the program's own code. The linker's --wrap redirects only the
// calls in the files that it links, so a driver's are left out.

#include <stdio.h>

static unsigned allocations;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
extern "C" {
void* __real_malloc(size_t size);
void* __real_calloc(size_t count, size_t size);
void* __real_realloc(void* memory, size_t size);

void* __wrap_malloc(size_t size)
{
    allocations++;
    return __real_malloc(size);
}

void* __wrap_calloc(size_t count, size_t size)
{
    allocations++;
    return __real_calloc(count, size);
}

void* __wrap_realloc(void* memory, size_t size)
{
    allocations++;
    return __real_realloc(memory, size);
}
}
// NOLINTEND(bugprone-reserved-identifier)

__attribute__((destructor)) static void report()
{
    printf("%u\n", allocations);
}
