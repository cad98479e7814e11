// Linked into every program of a sanitizer build.

// NOLINTBEGIN(bugprone-reserved-identifier): the sanitizers choose these names
extern "C" {

// A driver's globals look like leaks once it is unloaded, so nothing is.
int dlclose(void*)
{
    return 0;
}

const char* __lsan_default_suppressions()
{
    return "leak:libVkLayer_khronos_validation.so";
}

// The default status, 1, would pass for one of the program's own failures.
const char* __asan_default_options()
{
    return "exitcode=99:print_suppressions=0:quarantine_size_mb=16";
}

const char* __ubsan_default_options()
{
    return "exitcode=99";
}
}
// NOLINTEND(bugprone-reserved-identifier)
