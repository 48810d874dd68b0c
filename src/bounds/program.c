#include "bounds/program.h"

#include "base/memory.h"
#include "bounds/optimum.h"

#include <math.h>

#ifdef HAVE_CLP
#include <coin/Clp_C_Interface.h>
#endif

int fs_program_add_column(fs_program *program, double most, double guess)
{
    const size_t count = (size_t)program->column_count + 1;
    fs_error *error = &program->error;
    if (!FS_RESERVE(program->costs, count, error) || !FS_RESERVE(program->least, count, error) ||
        !FS_RESERVE(program->most, count, error) || !FS_RESERVE(program->guess, count, error))
        return -1;
    program->most[count - 1] = most;
    program->guess[count - 1] = guess;
    return program->column_count++;
}

void fs_program_add_row(fs_program *program, double least, double most, const fs_term *terms,
                        size_t count)
{
    const size_t row = (size_t)program->row_count;
    const size_t room = (size_t)program->term_count + count;
    fs_error *error = &program->error;
    if (!FS_RESERVE(program->row_least, row + 1, error) ||
        !FS_RESERVE(program->row_most, row + 1, error) ||
        !FS_RESERVE(program->row_starts, row + 2, error) ||
        !FS_RESERVE(program->term_columns, room, error) ||
        !FS_RESERVE(program->term_factors, room, error))
        return;
    for (const fs_term *term = terms; term < terms + count; term++) {
        if (term->column < 0)
            continue;
        program->term_columns[program->term_count] = term->column;
        program->term_factors[program->term_count++] = term->factor;
    }
    program->row_least[row] = least;
    program->row_most[row] = most;
    program->row_starts[++program->row_count] = program->term_count;
}

#ifdef HAVE_CLP

bool fs_has_lp_solver(void)
{
    return true;
}

/* Weak duality: whatever the prices of the rows, the cheapest choice of each column and each row
 * within its own bounds costs no more than the optimum. So rounding in Clp cannot make this false.
 */
static bool certify(const fs_program *program, const double *prices, double *bound, fs_error *error)
{
    long double *reduced;
    if (!FS_NEW(reduced, (size_t)program->column_count, error))
        return false;
    long double total = 0;
    for (int row = 0; row < program->row_count; row++) {
        const double side = prices[row] > 0 ? program->row_least[row] : program->row_most[row];
        if (isinf(side))
            continue;
        total += (long double)prices[row] * side;
        for (int term = program->row_starts[row]; term < program->row_starts[row + 1]; term++)
            reduced[program->term_columns[term]] -=
                (long double)prices[row] * program->term_factors[term];
    }
    for (int column = 0; column < program->column_count; column++) {
        const long double cost = reduced[column] + program->costs[column];
        total += cost * (cost > 0 ? program->least[column] : program->most[column]);
    }
    *bound = (double)total;
    fs_free(reduced);
    return true;
}

static bool load(fs_program *program, fs_error *error)
{
    int *no_terms;
    if (!FS_NEW(no_terms, (size_t)program->column_count + 1, error))
        return false;
    program->model = Clp_newModel();
    Clp_setLogLevel(program->model, 0);
    Clp_loadProblem(program->model, program->column_count, 0, no_terms, NULL, NULL, program->least,
                    program->most, program->costs, NULL, NULL);
    Clp_addRows(program->model, program->row_count, program->row_least, program->row_most,
                program->row_starts, program->term_columns, program->term_factors);
    fs_free(no_terms);
    return true;
}

bool fs_program_solve(fs_program *program, double seconds, double enough, fs_solution *solution,
                      fs_error *error)
{
    if (program->error.status != FS_OK) {
        *error = program->error;
        return false;
    }
    const bool fresh = !program->model;
    if (fresh && !load(program, error))
        return false;
    Clp_Simplex *model = program->model;
    Clp_chgColumnUpper(model, program->most);
    Clp_setMaximumSeconds(model, seconds);
    Clp_setDualObjectiveLimit(model, enough);
    Clp_dual(model, 0);
    *solution = (fs_solution){Clp_isProvenOptimal(model) != 0, Clp_objectiveValue(model), 0};
    return certify(program, Clp_dualRowSolution(model), &solution->certified, error);
}

#else

bool fs_has_lp_solver(void)
{
    return false;
}

bool fs_program_solve(fs_program *program, double seconds, double enough, fs_solution *solution,
                      fs_error *error)
{
    (void)program, (void)seconds, (void)enough, (void)solution;
    return FS_FAIL(error, FS_BAD_INPUT,
                   "this build has no Clp; install coinor-libclp-dev and build again");
}

#endif

void fs_program_free(fs_program *program)
{
#ifdef HAVE_CLP
    if (program->model)
        Clp_deleteModel(program->model);
#endif
    void *const arrays[] = {program->costs,      program->least,        program->most,
                            program->guess,      program->row_least,    program->row_most,
                            program->row_starts, program->term_columns, program->term_factors};
    for (size_t i = 0; i < FS_COUNT(arrays); i++)
        fs_free(arrays[i]);
}
