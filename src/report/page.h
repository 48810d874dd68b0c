/* The report: one HTML page that needs nothing else, with the answer first. */
#ifndef FS_REPORT_PAGE_H
#define FS_REPORT_PAGE_H

#include "report/runs.h"
#include "report/schedule.h"

/* Sorts the runs, of which there may be none. `events_path` and `references` may be NULL. Bad input
 * is found before anything is written. */
bool fs_write_page(fs_runs *runs, const char *events_path, const fs_references *references,
                   FILE *stream, fs_error *error);

#endif
