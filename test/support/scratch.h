/* What the parts of the harness share, and tests do not need. */
#ifndef TEST_SCRATCH_H
#define TEST_SCRATCH_H

#include "harness.h"

const char *vtextf(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));
const char *program_path(void);
const char *read_and_close(FILE *file);

#endif
