/* The scratch directory, and memory that lasts as long as it does. cmocka leaves a failed or
 * skipped test by a long jump, so only memory that the group owns is sure to be freed. */
#include "scratch.h"

#include <ftw.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct Allocation {
    struct Allocation *older;
    max_align_t bytes[];
} Allocation;

static Allocation *newest;
static char directory[PATH_MAX];

static const char *setting(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value && *value ? value : fallback;
}

int scratch_setup(void **state)
{
    (void)state;
    snprintf(directory, sizeof directory, "%s/fetchsim-test-XXXXXX", setting("TMPDIR", "/tmp"));
    return mkdtemp(directory) ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

int scratch_teardown(void **state)
{
    (void)state;
    while (newest) {
        Allocation *older = newest->older;
        free(newest);
        newest = older;
    }
    return nftw(directory, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

void *scratch_alloc(size_t count, size_t size)
{
    Allocation *allocation = calloc(1, sizeof *allocation + count * size);
    if (!allocation)
        abort();
    allocation->older = newest;
    newest = allocation;
    return allocation->bytes;
}

const char *vtextf(const char *format, va_list arguments)
{
    va_list copy;
    va_copy(copy, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, copy) + 1;
    va_end(copy);
    char *text = scratch_alloc(size, 1);
    vsnprintf(text, size, format, arguments);
    return text;
}

const char *textf(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = vtextf(format, arguments);
    va_end(arguments);
    return text;
}

/* Commands run elsewhere than the test does, so the paths given to them must be absolute. */
static const char *absolute(const char *path)
{
    char here[PATH_MAX];
    assert_non_null(getcwd(here, sizeof here));
    return path[0] == '/' ? path : textf("%s/%s", here, path);
}

const char *scratch_path(const char *name)
{
    return name[0] == '/' ? name : absolute(textf("%s/%s", directory, name));
}

const char *program_path(void)
{
    return absolute(setting("FETCHSIM", "build/fetchsim"));
}

const char *source_path(const char *name)
{
    return absolute(textf("%s/%s", setting("srcdir", "."), name));
}

const char *shared_path(const char *name)
{
    const char *folder = setting("FETCHSIM_SHARED", source_path("../shared"));
    const char *path = absolute(textf("%s/%s", folder, name));
    if (access(path, R_OK) != 0) {
        print_message("skipped: %s is absent; FETCHSIM_SHARED names its folder\n", path);
        skip();
    }
    return path;
}

FILE *scratch_open(const char *name, const char *mode)
{
    FILE *file = fopen(scratch_path(name), mode);
    if (!file)
        fail_msg("cannot open %s", name);
    return file;
}

void write_bytes(const char *name, const void *bytes, size_t size)
{
    FILE *file = scratch_open(name, "wb");
    size_t written = fwrite(bytes, 1, size, file);
    assert_int_equal(fclose(file), 0);
    assert_int_equal(written, size);
}

void write_text(const char *name, const char *text)
{
    write_bytes(name, text, strlen(text));
}

const char *read_and_close(FILE *file)
{
    assert_int_equal(fseek(file, 0, SEEK_END), 0);
    size_t size = (size_t)ftell(file);
    char *text = scratch_alloc(size + 1, 1);
    assert_int_equal(fseek(file, 0, SEEK_SET), 0);
    size_t got = fread(text, 1, size, file);
    fclose(file);
    assert_int_equal(got, size);
    return text;
}

const char *read_text(const char *name)
{
    return read_and_close(scratch_open(name, "rb"));
}
