/* The start of an --events file as a timeline: a lane for each block, which shows when it is being
 * fetched and when it is cached. */
#ifndef FS_REPORT_SCHEDULE_H
#define FS_REPORT_SCHEDULE_H

#include "io/table.h"

#include <stdio.h>

/* Free the table even on failure. */
bool fs_read_schedule(fs_table *events, const char *path, fs_error *error);

/* `unit` is that of its times, or NULL if unknown. */
void fs_draw_schedule(FILE *stream, const fs_table *events, const char *unit);

#endif
