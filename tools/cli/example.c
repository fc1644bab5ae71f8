#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/examples.h"
#include "config/json.h"
#include "study/arguments.h"

/// An example's first line is a comment on what it shows.
static char *summary_of(const RlExample *example) {
    const char *start = example->text + strspn(example->text, "# ");
    return rl_text_format("%.*s", (int)strcspn(start, "\n"), start);
}

static void list_examples(bool as_json) {
    int width = 0;
    for (const RlExample *example = rl_examples; example->name; example++)
        width = RL_MAX(width, (int)strlen(example->name));
    json_t *list = json_array();
    for (const RlExample *example = rl_examples; example->name; example++) {
        char *summary = summary_of(example);
        json_array_append_new(list,
                              json_pack("{ss ss}", "name", example->name, "summary", summary));
        if (!as_json)
            printf("%-*s  %s\n", width, example->name, summary);
        free(summary);
    }
    json_t *document = json_pack("{so}", "examples", list);
    if (as_json)
        rl_json_print(document);
    json_decref(document);
}

static const RlExample *find_example(const char *name, RlError *error) {
    const char *meant = NULL;
    for (const RlExample *example = rl_examples; example->name; example++) {
        const size_t length = strlen(example->name);
        if (strncasecmp(name, example->name, length) == 0 &&
            (name[length] == '\0' || strcmp(name + length, ".yaml") == 0))
            return example;
        if (!meant && rl_text_typos(name, rl_path_name(example->name)) >= 0)
            meant = example->name;
    }
    rl_error_set(error, RL_BAD_INPUT, "there is no example '%s'; %s%s%s", name,
                 meant ? "did you mean '" : "'relaylab example' lists them", meant ? meant : "",
                 meant ? "'?" : "");
    return NULL;
}

void rl_command_example(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    const RlOption options[] = {RL_JSON_OPTION(arguments), {0}};
    const RlUsage usage = {"relaylab example",
                           "[NAME]",
                           "Lists the shipped topologies, or prints one.",
                           0,
                           1,
                           options};
    const bool goes_on = rl_options_read(&usage, argc, argv, &arguments.operands, error);
    if (goes_on && arguments.operands.count == 0)
        list_examples(arguments.json);
    const RlExample *example = goes_on && arguments.operands.count
                                   ? find_example(arguments.operands.items[0], error)
                                   : NULL;
    if (example && arguments.json) {
        json_t *document = json_pack("{ss ss}", "name", example->name, "text", example->text);
        rl_json_print(document);
        json_decref(document);
    } else if (example) {
        fputs(example->text, stdout);
    }
    rl_arguments_release(&arguments);
}
