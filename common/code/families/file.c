/// The user's own matrix, from a file.
#include "base/bounds.h"
#include "base/memory.h"
#include "code/family.h"
#include "code/matrix_file.h"

static const RlKeySpec KEYS[] = {
    {"path",
     "An alist file, a table of shifts or of 0 and 1, or a file of Matrix Market, NumPy, MATLAB or "
     "Octave.",
     RL_TEXT, .required = true},
    {"z", "The circulant size of a table of shifts without a header.",
     RL_INTEGER(1, RL_MAX_SLOT_BITS)},
    {"transposed",
     "True if the file lists checks first. False if it is as it seems, so that there is no "
     "warning.",
     RL_FLAG},
    {"variable", "Which matrix of a MATLAB or Octave file, if it has several.", RL_TEXT},
    {"punctured", "The columns that are not sent, from 0. `2048-2559` is a range.", RL_INDICES},
    {"information", "The columns that carry the message, from 0.", RL_INDICES},
    {0},
};

static void puncture(const RlSection *section, RlBlueprint *loaded) {
    const uint32_t n = rl_matrix_columns(loaded->matrix);
    const RlIndices punctured = rl_get_indices(section, "punctured", n);
    if (!punctured.items)
        return;
    if (loaded->sent.count == 0)
        loaded->sent = rl_columns_range(0, n);
    bool *sent = RL_NEW(bool, n);
    rl_columns_mark(&loaded->sent, sent, true);
    for (uint32_t i = 0; i < punctured.count; i++)
        sent[punctured.items[i]] = false;
    rl_columns_release(&loaded->sent);
    loaded->sent = rl_columns_where(sent, n, true);
    if (loaded->sent.count == 0)
        rl_error_set_at(section->error, rl_section_place(section, "punctured"),
                        "'punctured' leaves no column to send");
    free(sent);
    free(punctured.items);
}

static bool load(const RlSection *section, const char *path, RlCodeDesign *design) {
    RlMatrixOptions options = {.z = rl_get_count(section, "z")};
    options.variable = rl_get_text(section, "variable");
    if (rl_section_has(section, "transposed"))
        options.orientation = rl_get_flag(section, "transposed") ? RL_TRANSPOSED : RL_AS_WRITTEN;
    RlMatrixFile file = {0};
    if (!rl_ok(section->error) ||
        !rl_matrix_load(path, rl_section_place(section, "path"), options, &file, section->error)) {
        rl_matrix_file_release(&file);
        return false;
    }
    // The results then say how the file was read, and the daemons need not work it out.
    if (file.is_transposed)
        rl_section_resolve(section, "transposed", json_true());
    design->ready = file.blueprint;
    design->file = file.bytes;
    design->warning = file.warning;
    return true;
}

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    RlBlueprint *loaded = &design->ready;
    const char *written = rl_get_text(section, "path");
    const RlPlace place = rl_section_place(section, "path");
    // A path in an argument has no line, and is relative to the working folder.
    char *path = rl_path_beside(place.line > 0 ? place.file : "", written);
    json_t *text = json_string(path);
    if (text)
        rl_section_resolve(section, "path", text);
    if (load(section, path, design)) {
        puncture(section, loaded);
        const RlIndices information =
            rl_get_indices(section, "information", rl_matrix_columns(loaded->matrix));
        loaded->information = rl_columns_of_blocks(information.items, information.count, 1);
        free(information.items);
    }
    free(path);
}

const RlFamily rl_family_file = {
    .name = "file",
    .help = "A matrix from a file.",
    .keys = KEYS,
    .read = read_keys,
};
