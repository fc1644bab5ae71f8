#include "code/files/scanner.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "base/text.h"
#include "config/number.h"

enum { END = -1, MOST_TITLES = 20, LONGEST_TITLE = 1 << 16 };

/// 0x1a ends DOS files, and 0xc2 0xa0 is the no-break space of text copied from a page. Brackets
/// and quotes come with tables from programs and spreadsheets.
static const bool IS_SPACING[256] = {
    [' '] = true, ['\t'] = true, ['\n'] = true, ['\v'] = true, ['\f'] = true, ['\r'] = true,
    [','] = true, [';'] = true,  [0x1a] = true, [0xc2] = true, [0xa0] = true, ['"'] = true,
    ['['] = true, [']'] = true,  ['{'] = true,  ['}'] = true,  ['|'] = true,  ['`'] = true};

RlScanner rl_scanner_open(const char *file, RlBlob contents, RlError *error) {
    const unsigned char *bytes = (const unsigned char *)contents.bytes;
    const size_t size = contents.size;
    RlScanner scanner = {bytes, bytes + size, 1, {file, 1, 1}, {file, 1, 1}, 0, error};
    if (size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0)
        scanner.next += 3;
    if (size >= 4 && (memcmp(bytes, "\xff\xfe", 2) == 0 || memcmp(bytes, "\xfe\xff", 2) == 0)) {
        scanner.next += bytes[0] == 0xff ? 2 : 3; // to the first low byte
        scanner.unit = 2;
    }
    return scanner;
}

static int peek(const RlScanner *scanner) {
    return scanner->next < scanner->end ? *scanner->next : END;
}

static void advance(RlScanner *scanner) {
    const int passed = peek(scanner);
    scanner->next += scanner->unit <= (size_t)(scanner->end - scanner->next) ? scanner->unit : 1;
    const bool new_line = passed == '\n' || (passed == '\r' && peek(scanner) != '\n');
    scanner->here.line += new_line;
    scanner->here.column = new_line ? 1 : scanner->here.column + 1;
}

static bool is_next(const RlScanner *scanner, const char *text) {
    const unsigned char *at = scanner->next;
    for (; *text && at < scanner->end && *at == (unsigned char)*text;
         at += RL_MIN(scanner->unit, (size_t)(scanner->end - at)))
        text++;
    return !*text;
}

/// As a comment, such a cell would take its whole row away.
static bool starts_spreadsheet_error(const RlScanner *scanner) {
    for (const char *const *name =
             RL_NAMES("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!");
         *name; name++)
        if (is_next(scanner, *name))
            return true;
    return false;
}

static bool starts_comment(const RlScanner *scanner) {
    const int c = peek(scanner);
    return (c == '#' && !starts_spreadsheet_error(scanner)) || c == '%' ||
           (c == '/' && (size_t)(scanner->end - scanner->next) > scanner->unit &&
            scanner->next[scanner->unit] == '/');
}

bool rl_scanner_more(RlScanner *scanner) {
    for (unsigned comment_line = 0; peek(scanner) != END; advance(scanner)) {
        if (scanner->here.line != comment_line && starts_comment(scanner))
            comment_line = scanner->here.line;
        if (scanner->here.line != comment_line && !IS_SPACING[*scanner->next])
            return true;
        scanner->cell_ends += peek(scanner) == ',' || peek(scanner) == ';';
    }
    return false;
}

static char printable(int c) {
    return (char)(c >= ' ' && c < 0x7f ? c : '?');
}

static void start_token(RlScanner *scanner) {
    scanner->token = scanner->here;
    scanner->cell_ends = 0;
}

static void read_token(RlScanner *scanner, RlToken *token) {
    start_token(scanner);
    size_t length = 0;
    // A table that is copied from a paper has a typographic minus, or a dash.
    if (peek(scanner) == 0xe2 && (is_next(scanner, "−") || is_next(scanner, "–"))) {
        for (size_t byte = 0; byte < strlen("−"); byte++)
            advance(scanner);
        token->text[length++] = '-';
    }
    for (; peek(scanner) != END && !IS_SPACING[*scanner->next] && !starts_comment(scanner);
         advance(scanner))
        if (length + 1 < sizeof token->text)
            token->text[length++] = printable(peek(scanner));
    token->text[length] = '\0';
}

RlToken rl_scanner_word(RlScanner *scanner, const char *what) {
    RlToken token = {""};
    if (rl_ok(scanner->error) && !rl_scanner_more(scanner))
        rl_error_set_at(scanner->error, scanner->here,
                        "the file ends where %s should be; it is empty or cut short", what);
    if (rl_ok(scanner->error))
        read_token(scanner, &token);
    return token;
}

int rl_scanner_bit(RlScanner *scanner) {
    const int bit = peek(scanner) - '0';
    if (bit != 0 && bit != 1)
        return -1;
    start_token(scanner);
    advance(scanner);
    return bit;
}

bool rl_scanner_line(RlScanner *scanner, RlToken *line) {
    const bool any = peek(scanner) != END;
    size_t length = 0;
    start_token(scanner);
    for (; peek(scanner) != END && scanner->here.line == scanner->token.line; advance(scanner))
        if (length + 1 < sizeof line->text && (length > 0 || peek(scanner) > ' '))
            line->text[length++] = printable(peek(scanner) < ' ' ? ' ' : peek(scanner));
    while (length > 0 && line->text[length - 1] == ' ')
        length--;
    line->text[length] = '\0';
    return any;
}

/// Plain digits take the short way. MATLAB writes 3 as 3.0000000e+00.
bool rl_token_number(const char *text, double *number) {
    *number = 0;
    const char *c = text;
    for (; *c >= '0' && *c <= '9'; c++)
        *number = 10 * *number + (*c - '0');
    return (*c == '\0' && c > text) || (!strchr(c, '/') && rl_number_parse(text, number));
}

int64_t rl_scanner_read(RlScanner *scanner, const char *what, int64_t min, int64_t max) {
    const RlToken token = rl_scanner_word(scanner, what);
    double number = 0;
    if (rl_token_number(token.text, &number) && number == floor(number) && number >= (double)min &&
        number <= (double)max)
        return (int64_t)number;
    if (rl_ok(scanner->error))
        rl_error_set_at(scanner->error, scanner->token,
                        "%s must be a whole number from %" PRId64 " to the limit of %" PRId64
                        ", not '%.40s'",
                        what, min, max, token.text);
    return min;
}

double rl_scanner_real(RlScanner *scanner, const char *what) {
    const RlToken token = rl_scanner_word(scanner, what);
    double number = 0;
    if (rl_token_number(token.text, &number))
        return number;
    rl_error_set_at(scanner->error, scanner->token, "%s must be a number, not '%.40s'", what,
                    token.text);
    return 0;
}

size_t rl_scanner_skip_line(RlScanner *scanner) {
    size_t count = 0;
    for (bool more = rl_scanner_more(scanner); more && count <= RL_MAX_SLOT_BITS; count++) {
        RlToken token;
        read_token(scanner, &token);
        more = rl_scanner_more_on_line(scanner);
    }
    return count;
}

/// Moves past a line if no word of it is an entry of a matrix.
static bool skip_title(RlScanner *scanner) {
    RlScanner ahead = *scanner;
    for (size_t words = 0; words < LONGEST_TITLE; words++) {
        RlToken token;
        read_token(&ahead, &token);
        if (strchr("-0123456789", token.text[0]) || strcasecmp(token.text, "true") == 0 ||
            strcasecmp(token.text, "false") == 0)
            return false;
        if (!rl_scanner_more_on_line(&ahead)) {
            if (peek(&ahead) != END)
                *scanner = ahead;
            return peek(&ahead) != END;
        }
    }
    return false;
}

void rl_scanner_skip_titles(RlScanner *scanner) {
    int titles = 0;
    while (titles < MOST_TITLES && rl_scanner_more(scanner) && skip_title(scanner))
        titles++;
}
