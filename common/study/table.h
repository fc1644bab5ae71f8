/// Results for people: a table on standard output.
#pragma once

#include "study/results.h"

/// One line on what is run: the scheme, the code and its rate.
void rl_table_print_title(const RlExperiment *experiment);
void rl_table_print_header(const RlExperiment *experiment);
void rl_table_print_row(const RlExperiment *experiment, uint32_t point, const RlTally *tally);
void rl_table_print_traffic(const RlExperiment *experiment, const RlTally *tally);
void rl_table_print_required(const RlExperiment *experiment, RlRate required);
