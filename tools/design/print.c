#include "design/print.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config/json.h"
#include "config/yaml.h"

void rl_print_topology(json_t *topology, const char *notes, bool as_json) {
    for (const char *line = notes; *line;) {
        const int length = (int)strcspn(line, "\n");
        fprintf(as_json ? stderr : stdout, "# %.*s\n", length, line);
        line += length + (line[length] == '\n');
    }
    char *text = as_json ? rl_json_text(topology, true) : rl_yaml_text(topology);
    fputs(text, stdout);
    free(text);
}
