/// A topology file with all of its `cases`, and those of its `grid`.
#pragma once

#include "study/arguments.h"
#include "study/experiment.h"

typedef struct {
    RlExperiment **cases; ///< one, if the file has no `cases` or --case picks one
    size_t count;
    json_t *name; ///< the file's, if its results are to be a list of cases; else NULL
} RlCases;

/// Reads every case, or the one that the settings name. The caller releases the study, even after a
/// failure.
bool rl_cases_read(RlCases *study, const char *path, RlSettings settings, RlError *error);
/// The same for a topology's text, which `file` names.
bool rl_cases_parse(RlCases *study, const char *file, RlBlob text, RlSettings settings,
                    RlError *error);
bool rl_cases_build(const RlCases *study, RlError *error);
void rl_cases_release(RlCases *study);

/// What a command has to say of an experiment that is read, but not built. If `as_json`, it returns
/// a document; if not, it prints, and may return NULL.
typedef json_t *RlShowCase(RlExperiment *experiment, bool as_json, void *context, RlError *error);

/// Calls `show` for each case of the topology that is the first operand. The cases share what is
/// built. The caller owns the document of them all.
json_t *rl_cases_describe(const RlArguments *arguments, RlShowCase *show, void *context,
                          RlError *error);

/// The same, but with --json it prints that document.
void rl_show_cases(const RlArguments *arguments, RlShowCase *show, void *context, RlError *error);
