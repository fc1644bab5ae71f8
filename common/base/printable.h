/// Text from outside, made safe to print.
#pragma once

/// Replaces control characters and broken UTF-8, so that a text from outside cannot drive a
/// terminal, forge a log line or spoil a log for its readers.
void rl_text_make_printable(char *text);
