/// Reads the words in a matrix file, past comments and any kind of spacing or line end.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/file.h"

typedef struct {
    const unsigned char *next, *end;
    size_t unit;        ///< bytes for each character: 2 in UTF-16
    RlPlace here;       ///< of `next`
    RlPlace token;      ///< of the word last read
    unsigned cell_ends; ///< the commas and semicolons since that word
    RlError *error;
} RlScanner;

/// Printable ASCII, cut to fit.
typedef struct {
    char text[96];
} RlToken;

RlScanner rl_scanner_open(const char *file, RlBlob contents, RlError *error);

/// Moves to the next word, and says whether there is one.
bool rl_scanner_more(RlScanner *scanner);

/// Moves past the first lines, as long as they have no number.
void rl_scanner_skip_titles(RlScanner *scanner);

/// The next word, which messages call `what`. After any failure it is empty.
RlToken rl_scanner_word(RlScanner *scanner, const char *what);

/// The next character, if it is a 0 or a 1, as that number; otherwise -1, and nothing is read.
int rl_scanner_bit(RlScanner *scanner);

/// The rest of the line, even if it is a comment. False at the end of the file.
bool rl_scanner_line(RlScanner *scanner, RlToken *line);

/// The next word as a whole number. After any failure it gives `min`.
int64_t rl_scanner_read(RlScanner *scanner, const char *what, int64_t min, int64_t max);

/// The next word as any number. After any failure it gives 0.
double rl_scanner_real(RlScanner *scanner, const char *what);

/// Whether the text is a decimal number. A fraction such as 6/3 is none.
bool rl_token_number(const char *text, double *number);

/// Moves past the line of the next word, and returns how many words it has. It stops counting
/// beyond the most that any matrix has.
size_t rl_scanner_skip_line(RlScanner *scanner);

/// The same, without moving.
static inline size_t rl_scanner_count_line(RlScanner scanner) {
    return rl_scanner_skip_line(&scanner);
}

/// Whether a word follows on the line of the last one.
static inline bool rl_scanner_more_on_line(RlScanner *scanner) {
    return rl_scanner_more(scanner) && scanner->here.line == scanner->token.line;
}
