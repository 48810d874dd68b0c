/* What `bounds` prints. */
#ifndef FS_REPORT_VERDICTS_H
#define FS_REPORT_VERDICTS_H

#include "bounds/analysis.h"
#include "report/sheet.h"
#include "study/subject.h"

/* The subject has one cache size and one fetch time. As CSV, each check is a row. */
bool fs_write_analysis(const char *path, const fs_subject *subject, const fs_analysis *analysis,
                       fs_style style, FILE *stream, fs_error *error);

#endif
