#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void fs_error_set(fs_error *error, fs_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = status;
}

void fs_error_prepend(fs_error *error, const char *format, ...)
{
    const fs_error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    /* However long the place is, half of the room stays for the cause. */
    vsnprintf(error->message, sizeof error->message / 2, format, arguments);
    va_end(arguments);
    fs_error_append(error, "%s", cause.message);
}

void fs_error_append(fs_error *error, const char *format, ...)
{
    const size_t used = strlen(error->message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message + used, sizeof error->message - used, format, arguments);
    va_end(arguments);
}

void fs_error_from_errno(fs_error *error, int code, const char *action)
{
    fs_error_set(error, FS_SYSTEM_ERROR, "%s: %s", action, strerror(code));
}
