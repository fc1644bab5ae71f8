/// The user's own matrix, from an .alist or .qc file.
#include "base/memory.h"
#include "code/family.h"
#include "code/matrix_file.h"

static const RlKeySpec KEYS[] = {
    {"path", "An .alist or .qc file.", RL_TEXT, .required = true},
    {"punctured", "The columns that are not sent, from 0.", RL_INDICES},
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

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    RlBlueprint *loaded = &design->ready;
    const char *written = rl_get_text(section, "path");
    const RlPlace place = rl_section_place(section, "path");
    // A path in an argument has no line, and is relative to the working folder.
    char *path = rl_path_beside(place.line > 0 ? place.file : "", written);
    json_t *text = json_string(path);
    if (text)
        rl_section_resolve(section, "path", text);
    if (rl_ok(section->error) &&
        rl_matrix_load(path, place, &design->file, loaded, section->error)) {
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
