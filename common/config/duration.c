#include "config/duration.h"

#include <string.h>

#include "base/memory.h"

bool rl_duration_parse(const char *text, double *seconds) {
    static const struct {
        const char *name;
        double per_second;
    } UNITS[] = {{"ms", 1e3}, {"us", 1e6}, {"\u00b5s", 1e6}, {"s", 1}};
    for (size_t i = 0; i < RL_COUNT(UNITS); i++) {
        if (strlen(text) <= strlen(UNITS[i].name))
            continue;
        const size_t length = strlen(text) - strlen(UNITS[i].name);
        if (strcmp(text + length, UNITS[i].name) != 0)
            continue;
        char *digits = rl_text_format("%.*s", (int)length - (text[length - 1] == ' '), text);
        double number = 0;
        const bool is_number = rl_number_parse(digits, &number);
        free(digits);
        *seconds = number / UNITS[i].per_second;
        return is_number;
    }
    return false;
}

double rl_get_duration(const RlSection *section, const char *key) {
    const RlValue *value = rl_section_take(section, key);
    if (!value)
        return 0;
    const double most = rl_section_spec_as(section, key, RL_KEY_NUMBER)->range.max;
    double seconds = 0;
    if (!(rl_duration_parse(value->text, &seconds) || rl_number_parse(value->text, &seconds)) ||
        seconds < 0 || seconds > most) {
        rl_error_set_at(section->error, value->place,
                        "'%s' must be a time from 0 to %g seconds, such as 0.02 or 20ms, not %s",
                        key, most, rl_value_label(value).text);
        return 0;
    }
    rl_section_resolve(section, key, rl_json_number(seconds));
    return seconds;
}
