/// The course of a run with traffic, in the HTML report.
#pragma once

#include <jansson.h>
#include <stdio.h>

/// Draws the `timeline` of a results document with its `events`, and lists those. It writes nothing
/// if there is no timeline.
void rl_html_timeline(FILE *out, const json_t *document);
