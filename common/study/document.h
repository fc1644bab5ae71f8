/// A results file as a whole: one experiment's document, or `{cases: [...]}` with one for each
/// case.
#pragma once

#include "study/experiment.h"

/// Reads a results.json, or the one in a folder. It checks only the outline. The caller owns it.
json_t *rl_document_read(const char *path, RlError *error);

bool rl_document_check_outline(json_t *document, const char *file, RlError *error);

/// Refuses theory, and points that are repeated or whose counts contradict each other.
bool rl_document_check_counts(json_t *document, const char *file, RlError *error);

/// `{name, cases: documents}` or, with a NULL name, the only document. The caller owns it.
json_t *rl_document_of_cases(json_t *name, json_t *documents);

bool rl_document_has_cases(const json_t *document);

/// The experiments' documents in either form.
size_t rl_document_count(const json_t *document);
json_t *rl_document_case(json_t *document, size_t index);

/// The text at a key, or "" if there is none.
const char *rl_document_text(const json_t *object, const char *key);

/// The key of what one experiment's document sweeps, or NULL.
const char *rl_document_swept_key(const json_t *document);

/// Its `sweep.target`, or NULL.
json_t *rl_document_target(const json_t *document);

/// Whether `relaylab theory` wrote it, so that its points have no counts.
bool rl_document_is_theory(const json_t *document);

/// Makes theory's document such results, which `relaylab report` can draw.
void rl_document_mark_theory(json_t *document, const RlExperiment *experiment);

/// Reads the topology in one experiment's document. `file` names it in messages.
RlExperiment *rl_document_experiment(const json_t *document, const char *file, RlError *error);

typedef struct {
    char text[400]; ///< "links.s-r.gain_db is 3 there, and 0 here"; empty for no difference
} RlDifference;

/// The first difference between two experiments' documents that could change what a frame gives.
/// With `also_extent`, `sweep` and `stop` must agree too.
RlDifference rl_document_difference(const json_t *there, const json_t *here, bool also_extent);
