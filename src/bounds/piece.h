/* The linear program for the stall in one stretch of the trace. */
#ifndef FS_BOUNDS_PIECE_H
#define FS_BOUNDS_PIECE_H

#include "bounds/program.h"
#include "bounds/survey.h"

typedef struct {
    const fs_setup *setup;
    const fs_site *sites;
    /* From the beginning of reference `first` with the ideal cache, or else from the very start of
     * the run, to the beginning of reference `last`. */
    bool from_ideal;
    uint32_t first, last;
} fs_piece;

/* Gives the column of the slots that are spare at the end. If `last` is an ideal site, holding that
 * column at 0 makes the piece end with the ideal cache. */
bool fs_piece_program(const fs_piece *piece, fs_program *program, int *spare_at_end,
                      fs_error *error);

#endif
