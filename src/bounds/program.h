/* A linear program to minimise, and the only contact with Clp. */
#ifndef FS_BOUNDS_PROGRAM_H
#define FS_BOUNDS_PROGRAM_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { FS_MOST_TERMS = 6 };

typedef struct {
    int column;
    double factor;
} fs_term;

/* Zeroed, it is empty. Adding cannot fail: running out of memory is reported by the solve. */
typedef struct {
    int column_count, row_count, term_count;
    double *costs, *least, *most; /* by column; every column is bounded on both sides */
    double *guess;                /* by column: a feasible point to start from */
    double *row_least, *row_most;
    int *row_starts, *term_columns;
    double *term_factors;
    void *model; /* Clp's, once it has been solved */
    fs_error error;
} fs_program;

/* From 0 to `most`, at no cost. Returns the column's number. */
int fs_program_add_column(fs_program *program, double most, double guess);

/* least <= the sum of the terms <= most. A term with a negative column is left out. */
void fs_program_add_row(fs_program *program, double least, double most, const fs_term *terms,
                        size_t count);

typedef struct {
    bool optimal;     /* else it ran out of time, or into numerical trouble */
    double value;     /* if optimal */
    double certified; /* a lower bound worked out here from the duals, true in any case */
} fs_solution;

/* After a first solve, only `most` may change, and the next solve carries on from the last. It may
 * stop as soon as the value is known to exceed `enough`. */
bool fs_program_solve(fs_program *program, double seconds, double enough, fs_solution *solution,
                      fs_error *error);
void fs_program_free(fs_program *program);

#endif
