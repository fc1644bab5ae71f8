#include "report/view.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "config/number.h"

static const double MILLIMETRE = 72 / 25.4, SHORTEST_MM = 35, LONGEST_MM = 1000;

static double read_length(const char *option, const char *text, RlError *error) {
    const struct {
        const char *name;
        double points;
    } units[] = {{"", MILLIMETRE}, {"mm", MILLIMETRE}, {"cm", 10 * MILLIMETRE},
                 {"in", 72},       {"pt", 1},          {"px", 0.75}};
    char *unit = NULL;
    const double number = strtod(text, &unit);
    unit += strspn(unit, " ");
    for (size_t i = 0; i < RL_COUNT(units); i++) {
        const double points = number * units[i].points;
        if (strcasecmp(unit, units[i].name) == 0 && points >= SHORTEST_MM * MILLIMETRE &&
            points <= LONGEST_MM * MILLIMETRE)
            return points;
    }
    rl_error_set(error, RL_BAD_INPUT,
                 "relaylab report: %s takes a length from %gmm to %gmm, such as 88mm, 8.8cm, 3.5in "
                 "or 252pt, not '%.100s'",
                 option, SHORTEST_MM, LONGEST_MM, text);
    return RL_COLUMN_WIDTH;
}

static bool read_end(const char *text, double *end) {
    return !text[0] || (rl_number_parse(text, end) && fabs(*end) <= 1e100);
}

static RlSpan read_range(const char *option, const char *text, RlError *error) {
    RlSpan range = {NAN, NAN};
    if (!text)
        return range;
    const size_t length = strcspn(text, strchr(text, ':') ? ":" : ",");
    char *low = rl_text_format("%.*s", (int)length, text);
    if (!text[length] || !read_end(low, &range.low) ||
        !read_end(text + length + 1 + strspn(text + length + 1, " "), &range.high) ||
        range.high - range.low <= 1e-9 * fabs(range.high) + 1e-200)
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab report: %s takes LOW:HIGH, such as 0:20 or 1e-5:1, with either end "
                     "left out if it may follow the curves; not '%.100s'",
                     option, text);
    free(low);
    return range;
}

RlView rl_view_read(RlViewOptions options, double usual_width, bool is_logarithmic,
                    RlError *error) {
    const RlView view = {
        .width = options.width ? read_length("--width", options.width, error) : usual_width,
        .height = options.height ? read_length("--height", options.height, error) : 0,
        .x_range = read_range("--x-range", options.x_range, error),
        .y_range = read_range("--y-range", options.y_range, error)};
    if (is_logarithmic && (view.y_range.low < 1e-200 || view.y_range.high < 1e-200))
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab report: error rates are on a logarithmic axis, so --y-range must be "
                     "above 0, such as 1e-5:1");
    return view;
}
