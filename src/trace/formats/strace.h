/* The output of strace -f -ttt -T -y, as requests on regular files. */
#ifndef FS_TRACE_FORMATS_STRACE_H
#define FS_TRACE_FORMATS_STRACE_H

#include "trace/format.h"

extern const fs_format fs_strace_format;

#endif
