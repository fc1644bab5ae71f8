/// The subcommands of `relaylab`. Each is one file, and one row in the table in main.c.
#pragma once

#include "program/options.h"
#include "program/output.h"

/// `argv[0]` is the subcommand's name. `error` gives the exit status.
typedef void RlCommand(int argc, char **argv, RlError *error);

RlCommand rl_command_run;
RlCommand rl_command_check;
RlCommand rl_command_test;
RlCommand rl_command_stats;
RlCommand rl_command_set;
RlCommand rl_command_theory;
RlCommand rl_command_design;
RlCommand rl_command_code;
RlCommand rl_command_replay;
RlCommand rl_command_report;
RlCommand rl_command_submit;
RlCommand rl_command_merge;
RlCommand rl_command_example;
RlCommand rl_command_schema;
