#include "study/study.h"

#include "base/memory.h"

bool fs_study_run(fs_study *study, const char *path, const fs_read_options *options,
                  const fs_grid *grid, fs_error *error)
{
    fs_subject subject;
    const bool opened = fs_subject_open(&subject, path, options, grid, error);
    *study = (fs_study){
        .path = path,
        .grid = subject.grid,
        .origin = subject.trace.origin,
        .distinct = subject.trace.distinct,
        .warmup = subject.warmup,
    };
    const bool ran = opened && FS_NEW(study->results, fs_grid_size(study->grid), error) &&
                     ((study->grid->model == FS_WEB ? fs_study_log : fs_study_blocks)(
                          study, &subject, options, error) ||
                      FS_FAIL_IN(error, "%s: ", study->origin.name));
    fs_subject_close(&subject);
    return ran;
}

void fs_study_free(fs_study *study)
{
    fs_free(study->results);
    study->results = NULL;
}
