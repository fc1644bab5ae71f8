#include "report/latex.h"

#include <string.h>

#include "base/memory.h"

const char rl_latex_definitions[] =
    "\\expandafter\\def\\csname UTFviii@undefined@err\\endcsname#1{?}%\n"
    "\\def\\TextSymbolUnavailable#1{?}%\n";

/// What TeX would take as a command, or set as another character, or does not know.
static const struct {
    const char *character, *latex;
} SYMBOLS[] = {
    {"\\", "\\textbackslash{}"},
    {"{", "\\{"},
    {"}", "\\}"},
    {"$", "$\\$$"},
    {"&", "\\&"},
    {"#", "\\#"},
    {"%", "\\%"},
    {"_", "\\_"},
    {"^", "\\textasciicircum{}"},
    {"~", "\\textasciitilde{}"},
    {"<", "\\textless{}"},
    {">", "\\textgreater{}"},
    {"|", "\\textbar{}"},
    {"\"", "\\texttt{\\char34}"},
    {"`", "\\textasciigrave{}"},
    {"−", "$-$"},
    {"≤", "$\\le$"},
    {"≥", "$\\ge$"},
    {"≈", "$\\approx$"},
    {"≠", "$\\ne$"},
    {"∞", "$\\infty$"},
    {"Γ", "$\\Gamma$"},
    {"Δ", "$\\Delta$"},
    {"Θ", "$\\Theta$"},
    {"Λ", "$\\Lambda$"},
    {"Π", "$\\Pi$"},
    {"Σ", "$\\Sigma$"},
    {"Φ", "$\\Phi$"},
    {"Ψ", "$\\Psi$"},
    {"Ω", "$\\Omega$"},
    {"α", "$\\alpha$"},
    {"β", "$\\beta$"},
    {"γ", "$\\gamma$"},
    {"δ", "$\\delta$"},
    {"ε", "$\\varepsilon$"},
    {"ζ", "$\\zeta$"},
    {"η", "$\\eta$"},
    {"θ", "$\\theta$"},
    {"ι", "$\\iota$"},
    {"κ", "$\\kappa$"},
    {"λ", "$\\lambda$"},
    {"μ", "$\\mu$"},
    {"ν", "$\\nu$"},
    {"ξ", "$\\xi$"},
    {"π", "$\\pi$"},
    {"ρ", "$\\rho$"},
    {"σ", "$\\sigma$"},
    {"τ", "$\\tau$"},
    {"υ", "$\\upsilon$"},
    {"φ", "$\\varphi$"},
    {"χ", "$\\chi$"},
    {"ψ", "$\\psi$"},
    {"ω", "$\\omega$"},
};

static void write_character(FILE *out, const char *at, size_t size, bool starts_line) {
    for (size_t i = 0; i < RL_COUNT(SYMBOLS); i++) {
        if (strncmp(at, SYMBOLS[i].character, size) == 0) {
            fputs(SYMBOLS[i].latex, out);
            return;
        }
    }
    // Braces end a ligature such as --, and keep [ or * from being an argument of the \\ before it.
    const bool is_braced =
        (strchr("-',", *at) && at[1] == *at) || (starts_line && strchr("[*", *at));
    fprintf(out, is_braced ? "{%.*s}{}" : "%.*s", (int)size, at);
}

/// Mathematics is the figure's own: letters, digits and a minus.
static void write_mathematics(FILE *out, RlTextRun run) {
    const bool has_minus = strncmp(run.text, "−", strlen("−")) == 0;
    const size_t skipped = has_minus ? strlen("−") : 0;
    fputs(run.face == RL_SUBSCRIPT ? "_" : run.face == RL_SUPERSCRIPT ? "^" : "", out);
    fprintf(out, run.rise != 0 && run.size != 1 ? "{%s%.*s}" : "%s%.*s", has_minus ? "-" : "",
            (int)(run.size - skipped), run.text + skipped);
}

static void write_line(FILE *out, const char *line) {
    const char *start = line;
    bool in_mathematics = false;
    for (RlTextRun run; rl_next_run(&line, &run);) {
        if (in_mathematics != (run.face != RL_PLAIN))
            fputc('$', out);
        in_mathematics = run.face != RL_PLAIN;
        if (in_mathematics)
            write_mathematics(out, run);
        for (const char *at = run.text, *next = at; !in_mathematics && at < line; at = next) {
            rl_next_character(&next);
            write_character(out, at, (size_t)(next - at), at <= start + strspn(start, " "));
        }
    }
    fputs(in_mathematics ? "$" : "", out);
}

void rl_latex_paragraph(FILE *out, const RlParagraph *paragraph) {
    for (size_t i = 0; i < paragraph->count; i++) {
        fputs(i > 0 ? "\\\\" : "", out);
        write_line(out, paragraph->lines[i]);
    }
}
