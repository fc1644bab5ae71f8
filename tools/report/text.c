#include "report/text.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "config/json.h"

// The faces, as they stand in a line.
#define PLAIN "\001"
#define UPRIGHT "\002"
#define ITALIC "\003"
#define SUBSCRIPT "\004"
#define SUPERSCRIPT "\005"

/// Helvetica's and Arial's widths from ' ' to '~', in thousandths of the font's size. With these, a
/// layout does not depend on the fonts of the machine.
static const uint16_t WIDTHS[] = {
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333,  278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667,  611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278,  556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500,  500, 334, 260, 334, 584};

uint32_t rl_next_character(const char **text) {
    const unsigned char lead = (unsigned char)*(*text)++;
    const unsigned more = lead < 0xc0 ? 0 : lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    uint32_t character = more ? lead & (0x3fU >> more) : lead;
    for (unsigned i = 0; i < more; i++)
        character = character << 6 | ((unsigned char)*(*text)++ & 0x3fU);
    return character;
}

static bool is_face(uint32_t character) {
    return character >= RL_PLAIN && character <= RL_SUPERSCRIPT;
}

/// In font sizes. Other alphabets are a little wider than Latin, and East Asian letters are square.
static double width_of(uint32_t character) {
    if (character <= '~')
        return character < ' ' ? 0 : WIDTHS[character - ' '] / 1000.0;
    return character == 0x2026 || character >= 0x2e80 ? 1 : 0.62;
}

bool rl_next_run(const char **line, RlTextRun *run) {
    if (!**line)
        return false;
    const RlFace face = is_face((unsigned char)**line) ? (RlFace) * (*line)++ : RL_PLAIN;
    const double rise = face == RL_SUBSCRIPT ? -0.2 : face == RL_SUPERSCRIPT ? 0.4 : 0;
    *run = (RlTextRun){.face = face,
                       .text = *line,
                       .font_size = RL_FONT_SIZE * (rise != 0 ? 0.75 : 1),
                       .rise = RL_FONT_SIZE * rise};
    while (**line && !is_face((unsigned char)**line))
        run->width += run->font_size * width_of(rl_next_character(line));
    run->size = (size_t)(*line - run->text);
    return true;
}

static void add_line(RlParagraph *paragraph, char *line) {
    paragraph->lines[paragraph->count++] = line;
    double width = 0;
    const char *rest = line;
    for (RlTextRun run; rl_next_run(&rest, &run);)
        width += run.width;
    paragraph->width = fmax(paragraph->width, width);
}

/// Valid UTF-8 without control characters, but for the faces. The caller frees it.
static char *with_faces(const char *bytes) {
    json_t *valid = rl_json_string(bytes);
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    RL_REQUIRE(out);
    for (const char *at = json_string_value(valid); *at;) {
        if (strncmp(at, "Eb/N0", 5) == 0 || strncmp(at, "Es/N0", 5) == 0) {
            fprintf(out, ITALIC "E" SUBSCRIPT "%c" UPRIGHT "/" ITALIC "N" SUBSCRIPT "0" PLAIN,
                    at[1]);
            at += 5;
            continue;
        }
        const char *start = at;
        const uint32_t character = rl_next_character(&at);
        const bool is_control = character < ' ' || (character >= 0x7f && character < 0xa0);
        const bool is_noncharacter =
            (character & 0xfffe) == 0xfffe || (character >= 0xfdd0 && character <= 0xfdef);
        if (is_control || is_noncharacter)
            fputc(is_control ? ' ' : '?', out);
        else
            fwrite(start, 1, (size_t)(at - start), out);
    }
    fclose(out);
    json_decref(valid);
    return text;
}

/// Where the first line ends: after a space if it can, and after one character at
/// least.
static const char *line_end(const char *text, double width) {
    const char *last_break = NULL;
    for (const char *at = text; *at;) {
        const char *start = at;
        const uint32_t character = rl_next_character(&at);
        width -= RL_FONT_SIZE * width_of(character);
        if (width < -1e-6 && character != ' ' && start > text)
            return last_break ? last_break : start;
        if (character == ' ')
            last_break = at;
    }
    return text + strlen(text);
}

RlParagraph rl_paragraph(const char *text, double width, size_t most_lines) {
    RlParagraph paragraph = {0};
    char *whole = with_faces(text ? text : "");
    for (const char *rest = whole; *rest && paragraph.count < most_lines;) {
        const char *end = line_end(rest, width);
        const bool is_cut = *end && paragraph.count + 1 == most_lines;
        end = is_cut ? line_end(rest, width - RL_FONT_SIZE) : end;
        add_line(&paragraph,
                 rl_text_format("%.*s%s", (int)(end - rest), rest, is_cut ? PLAIN "…" : ""));
        rest = end;
    }
    free(whole);
    return paragraph;
}

RlParagraph rl_paragraph_of_number(double number) {
    RlParagraph paragraph = {0};
    add_line(&paragraph, rl_text_format("%s%.10g", number < 0 ? "−" : "", fabs(number)));
    return paragraph;
}

RlParagraph rl_paragraph_of_power(int exponent) {
    RlParagraph paragraph = {0};
    add_line(&paragraph, rl_text_format(UPRIGHT "10" SUPERSCRIPT "%s%d", exponent < 0 ? "−" : "",
                                        abs(exponent)));
    return paragraph;
}

void rl_paragraph_release(RlParagraph *paragraph) {
    for (size_t i = 0; i < paragraph->count; i++)
        free(paragraph->lines[i]);
    *paragraph = (RlParagraph){0};
}
