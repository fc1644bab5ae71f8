/// The results that a report is about, and their theory.
#pragma once

#include <jansson.h>

#include "program/options.h"

/// Kinds of theory, as bits.
enum {
    RL_SHOW_LIMITS = 1,      ///< the outage probability or, without fading, the capacity limit
    RL_SHOW_PREDICTIONS = 2, ///< the error rates or the threshold, by EXIT analysis
};

/// One experiment's results.
typedef struct {
    json_t *document; ///< borrowed
    char *label;      ///< its name, made distinct
    char *curve;      ///< the name of the curve that joins it to other cases, made distinct
    const char *file; ///< the `name` at the top of its results
    json_t *theory;   ///< as `relaylab theory --json` gives it, or NULL
    unsigned shown;   ///< the kinds of that theory to draw
} RlSubject;

typedef struct {
    RlSubject *items;
    size_t count;
    json_t *files; ///< owns the documents
} RlSubjects;

/// Reads results. With `wanted`, it keeps the cases whose name or curve is one of these, or matches
/// it as a shell pattern. The caller releases them, even after a failure.
bool rl_subjects_read(RlSubjects *subjects, RlWords paths, RlWords wanted, RlError *error);
void rl_subjects_release(RlSubjects *subjects);

/// Where theory is needed.
typedef enum { RL_AT_POINTS, RL_ALONG_SWEEP, RL_AT_TARGET } RlTheoryUse;

/// Computes the theory that each subject shows, unless its results are theory already. Where none
/// applies, or the matrix file is gone, it says so and goes without.
void rl_subjects_add_theory(RlSubjects subjects, RlTheoryUse use);

/// The subject's theory at one of its points, or NULL.
json_t *rl_subject_theory_at(const RlSubject *subject, const json_t *point);

/// A field as a number of a size that can be drawn; 0 if it is none.
double rl_report_number(const json_t *object, const char *key);

/// End 0 or 1 of an interval.
double rl_report_bound(const json_t *object, const char *key, size_t end);
