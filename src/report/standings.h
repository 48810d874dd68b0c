/* The report's ranking as rows, for programs. */
#ifndef FS_REPORT_STANDINGS_H
#define FS_REPORT_STANDINGS_H

#include "report/runs.h"
#include "report/sheet.h"

/* Sorts the runs, of which there must be some. */
bool fs_write_standings(fs_runs *runs, fs_style style, FILE *stream, fs_error *error);

#endif
