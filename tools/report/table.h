/// Results as CSV, with their theory and gains in further columns.
#pragma once

#include <stdio.h>

#include "report/subjects.h"

void rl_report_csv(FILE *out, RlSubjects subjects);

/// The subjects' documents under their labels, as a list. The caller owns it.
json_t *rl_labelled_documents(RlSubjects subjects);
