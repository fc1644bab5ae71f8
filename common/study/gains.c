#include "study/gains.h"

#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "study/document.h"

static bool is_same(const json_t *a, const json_t *b) {
    return a == b || json_equal(a, b);
}

static bool have_one_target(const json_t *a, const json_t *b) {
    return rl_document_swept_key(a) == rl_document_swept_key(b) &&
           is_same(rl_document_target(a), rl_document_target(b));
}

static bool has_several_curves(const json_t *cases) {
    for (size_t i = 1; i < json_array_size(cases); i++)
        if (!is_same(json_object_get(json_array_get(cases, i), "curve"),
                     json_object_get(json_array_get(cases, 0), "curve")))
            return true;
    return false;
}

static bool is_in_db(const json_t *document) {
    const char *key = rl_document_swept_key(document);
    return key && strstr(key, "_db");
}

RlGain rl_gain_of(const json_t *cases, size_t index) {
    const json_t *own = json_array_get(cases, index);
    const bool by_x = has_several_curves(cases);
    const json_t *other = own;
    for (size_t i = index; i-- > 0;) {
        const json_t *earlier = json_array_get(cases, i);
        if (have_one_target(earlier, own) &&
            (!by_x || is_same(json_object_get(earlier, "x"), json_object_get(own, "x"))))
            other = earlier;
    }
    const json_t *ours = json_object_get(json_object_get(own, "required"), "value");
    const json_t *theirs = json_object_get(json_object_get(other, "required"), "value");
    if (!json_is_number(ours) || !json_is_number(theirs))
        return (RlGain){0};
    const double saved = json_number_value(theirs) - json_number_value(ours);
    return (RlGain){other, is_in_db(own) ? saved : -saved};
}

static void print_name(const json_t *document, int width) {
    char *name = rl_text_copy(rl_document_text(document, "name"));
    rl_text_make_printable(name);
    printf("%-*s", width, name);
    free(name);
}

static void print_header(const json_t *document, int width) {
    const json_t *target = rl_document_target(document);
    const bool is_ber = json_object_get(target, "ber");
    const char *key = rl_document_swept_key(document);
    const char *title = strcmp(key, "ebn0_db") == 0   ? "Eb/N0 dB"
                        : strcmp(key, "esn0_db") == 0 ? "Es/N0 dB"
                                                      : key;
    printf("\nRequired for %s %g:\n%-*s %9s  %-18s %8s  over\n", is_ber ? "BER" : "FER",
           rl_number_in(target, is_ber ? "ber" : "fer"), width, "case", title,
           rl_document_is_theory(document) ? "from" : "95% interval",
           is_in_db(document) ? "gain dB" : "gain");
}

static void print_row(const json_t *document, RlGain gain, int width) {
    const json_t *required = json_object_get(document, "required");
    const json_t *interval = json_object_get(required, "ci95");
    const int decimals = is_in_db(document) ? 3 : 4;
    const bool has_gain = gain.reference && gain.reference != document;
    print_name(document, width);
    if (!json_is_object(required)) {
        printf(" %9s\n", "not found");
        return;
    }
    printf(" %9.*f  ", decimals, rl_number_in(required, "value"));
    if (interval)
        printf("%7.*f to %7.*f", decimals, json_number_value(json_array_get(interval, 0)), decimals,
               json_number_value(json_array_get(interval, 1)));
    else
        printf("%-*s", has_gain ? 18 : 0, rl_document_text(required, "from"));
    if (has_gain) {
        printf(" %+8.*f  ", decimals, gain.value);
        print_name(gain.reference, 0);
    }
    putchar('\n');
}

void rl_gains_print(const json_t *cases) {
    size_t targets = 0;
    size_t width = strlen("case");
    for (size_t i = 0; i < json_array_size(cases); i++) {
        const json_t *document = json_array_get(cases, i);
        targets += json_object_get(document, "required") != NULL;
        width = RL_MAX(width, RL_MIN(strlen(rl_document_text(document, "name")), 60));
    }
    const json_t *last = NULL;
    for (size_t i = 0; targets > 1 && i < json_array_size(cases); i++) {
        const json_t *document = json_array_get(cases, i);
        if (!json_object_get(document, "required"))
            continue;
        if (!last || !have_one_target(last, document))
            print_header(document, (int)width);
        print_row(document, rl_gain_of(cases, i), (int)width);
        last = document;
    }
}
