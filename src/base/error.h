/* A function that can fail returns false or NULL, and leaves the reason in an fs_error. */
#ifndef FS_BASE_ERROR_H
#define FS_BASE_ERROR_H

#include "base/compiler.h"

#include <stdbool.h>

typedef enum { FS_OK, FS_BAD_INPUT, FS_BAD_USAGE, FS_NO_MEMORY, FS_SYSTEM_ERROR } fs_status;

typedef struct {
    fs_status status;
    char message[1024];
} fs_error;

void fs_error_set(fs_error *error, fs_status status, const char *format, ...) FS_PRINTF(3);

/* Put the place before the cause, or the way out after it. */
void fs_error_prepend(fs_error *error, const char *format, ...) FS_PRINTF(2);
void fs_error_append(fs_error *error, const char *format, ...) FS_PRINTF(2);

/* "`action`: " and the system's words for `code`, an errno value. */
void fs_error_from_errno(fs_error *error, int code, const char *action);

/* These are macros so that compilers and analysers see the `false` in `return FS_FAIL(...)`. */
#define FS_FAIL(...) (fs_error_set(__VA_ARGS__), false)
#define FS_FAIL_IN(...) (fs_error_prepend(__VA_ARGS__), false)
#define FS_FAIL_ERRNO(...) (fs_error_from_errno(__VA_ARGS__), false)

#endif
