/* A command is one file, its name here and a line in main.c. */
#ifndef FS_CLI_COMMANDS_H
#define FS_CLI_COMMANDS_H

#include "cli/common.h"

extern const cli_command cli_run, cli_bounds, cli_stats, cli_convert, cli_gen, cli_solve, cli_plan,
    cli_report, cli_list_command;

#endif
