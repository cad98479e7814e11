// An output file that is either written whole or left as it was.
//
// A regular file is written under another name and renamed. Anything else (a pipe, a terminal,
// /dev/null) is written in place, because a rename would replace it.

// Without these, stat fails on a 32-bit system for a file of over 2 GiB, or one dated after 2038.
// NOLINTBEGIN(bugprone-reserved-identifier): the C library chooses the names
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS
#define _FILE_OFFSET_BITS 64
#define _TIME_BITS 64
// NOLINTEND(bugprone-reserved-identifier)

#include "output.h"
#include "log.h"
#include "os.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const Output* unfinished;

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <windows.h>

// Windows takes a name of any language only as UTF-16. Ours are UTF-8, or else in the code page.
struct WideName {
    wchar_t text[MAX_PATH_SIZE];
};

static WideName widen(const char* name)
{
    WideName wide = {};
    if (!MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, name, -1, wide.text, MAX_PATH_SIZE) &&
        !MultiByteToWideChar(CP_ACP, 0, name, -1, wide.text, MAX_PATH_SIZE))
        wide = {}; // too long; an empty name opens nothing
    return wide;
}

static bool find_target(const char* name, char* target)
{
    struct _stat64 status;
    WideName full;
    if (_wstat64(widen(name).text, &status) == 0 && !(status.st_mode & _S_IFREG))
        return true;
    errno = ENAMETOOLONG;
    TRY(_wfullpath(full.text, widen(name).text, MAX_PATH_SIZE));
    return wcsncmp(full.text, L"\\\\.\\", 4) == 0 || // a device or a pipe, such as NUL
           WideCharToMultiByte(CP_UTF8, 0, full.text, -1, target, MAX_PATH_SIZE, nullptr, nullptr);
}

static FILE* open_file(const char* name, bool)
{
    return _wfopen(widen(name).text, L"wb");
}

static bool remove_file(const char* name)
{
    return _wremove(widen(name).text) == 0;
}

static unsigned long process_id()
{
    return GetCurrentProcessId();
}

static FILE* binary_stdout()
{
    return _setmode(_fileno(stdout), _O_BINARY) == -1 ? nullptr : stdout;
}

static bool save_to_disk(const Output* output)
{
    return _commit(_fileno(output->file)) == 0;
}

static bool replace_target(const Output* output)
{
    errno = EACCES; // MoveFileEx sets no errno, and this is why it fails
    return MoveFileExW(widen(output->temporary).text, widen(output->target).text,
                       MOVEFILE_REPLACE_EXISTING);
}

static void abandon()
{
    _close(_fileno(unfinished->file)); // an open file cannot be removed
    remove_file(unfinished->temporary);
}

#else
#include <unistd.h>

static bool find_target(const char* name, char* target)
{
    struct stat status;
    if (lstat(name, &status) != 0)
        return errno == ENOENT && snprintf(target, MAX_PATH_SIZE, "%s", name) > 0;
    // A link is followed and stays a link, but those like /dev/stdout stand for an open file.
    const bool is_open = S_ISLNK(status.st_mode) &&
                         (strncmp(name, "/dev/", 5) == 0 || strncmp(name, "/proc/", 6) == 0);
    if (is_open || stat(name, &status) != 0 || !S_ISREG(status.st_mode))
        return true;
    return access(name, W_OK) == 0 && realpath(name, target);
}

static FILE* open_file(const char* name, bool is_new)
{
    return fopen(name, is_new ? "wbx" : "wb"); // x: never through a link that is already there
}

static bool remove_file(const char* name)
{
    return unlink(name) == 0;
}

static unsigned long process_id()
{
    return (unsigned long)getpid();
}

static FILE* binary_stdout()
{
    return stdout;
}

static bool save_to_disk(const Output* output)
{
    struct stat old;
    const int file = fileno(output->file);
    // FAT has no permissions to carry over, and says so with EPERM.
    if (stat(output->target, &old) == 0 && fchmod(file, old.st_mode & 0777) != 0 && errno != EPERM)
        return false;
    return fsync(file) == 0;
}

static bool replace_target(const Output* output)
{
    return rename(output->temporary, output->target) == 0;
}

static void abandon()
{
    remove_file(unfinished->temporary);
}
#endif

static bool report(const Output* output)
{
    return log_trouble(TROUBLE_FILE, "cannot write \"%s\": %s", output->name, strerror(errno));
}

static FILE* create_temporary(Output* output)
{
    int folder = (int)strlen(output->target);
    while (folder > 0 && !strchr("/\\", output->target[folder - 1]))
        folder--;
    const int length = snprintf(output->temporary, MAX_PATH_SIZE, "%.*s.vkdata-%lu.tmp", folder,
                                output->target, process_id());
    errno = ENAMETOOLONG;
    output->file = length < (int)MAX_PATH_SIZE ? open_file(output->temporary, true) : nullptr;
    unfinished = output;
    os_set_undo(output->file ? abandon : nullptr);
    return output->file;
}

bool output_open(Output* output, const char* name)
{
    *output = {.name = name};
    if (!name)
        return log_error("a file needs a name, or \"-\" for standard output");
    if (strcmp(name, "-") == 0)
        output->file = binary_stdout();
    else if (find_target(name, output->target))
        output->file = output->target[0] ? create_temporary(output) : open_file(name, false);
    return output->file || report(output);
}

bool output_close(Output* output, bool keep)
{
    const bool replacing = output->target[0];
    if (keep && (fflush(output->file) != 0 || ferror(output->file)))
        keep = report(output);
    if (keep && replacing && !save_to_disk(output))
        keep = report(output);
    if (output->file != stdout && fclose(output->file) != 0 && keep)
        keep = report(output);
    if (keep && replacing && !replace_target(output))
        keep = report(output);
    if (!keep && replacing && !remove_file(output->temporary))
        log_note("cannot remove \"%s\": %s", output->temporary, strerror(errno));
    os_set_undo(nullptr);
    return keep;
}
