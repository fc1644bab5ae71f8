/// A plan as a diagram: a column for each slot, a row for each node, a box for each transmission,
/// and a dot where a node may listen.
#include <string.h>

#include "base/memory.h"
#include "plan/description.h"
#include "report/markup.h"
#include "report/svg.h"

enum { FONT = 12, LINE = 15, PADDING = 6, LONGEST_LINE = 48, TEXT_BYTES = 1024 };

/// A generous mean, since the reader's font is not known.
static const double CHARACTER_WIDTH = 0.58 * FONT;

/// Its lines are between semicolons.
typedef struct {
    char text[TEXT_BYTES];
} Label;

typedef struct {
    double width, height;
} Extent;

typedef struct {
    const RlPlan *plan;
    Label *boxes; ///< for each transmission
    Label headings[RL_MAX_SLOTS];
    double left[RL_MAX_SLOTS + 1], top[RL_MAX_NODES + 1];
} Diagram;

/// Copies the line at `*rest`, and moves on to the next. Returns false after the last.
static bool take_line(const char **rest, Label *line) {
    const size_t length = strcspn(*rest, ";");
    snprintf(line->text, sizeof line->text, "%.*s", (int)length, *rest);
    *rest += length + strspn(*rest + length, "; ");
    return length > 0;
}

static double width_of(const char *line) {
    return CHARACTER_WIDTH * (double)RL_MIN(rl_markup_length(line), LONGEST_LINE) + 4 * PADDING;
}

static Extent extent_of(const Label *label) {
    Extent extent = {0, 2 * PADDING};
    Label line;
    for (const char *rest = label->text; take_line(&rest, &line); extent.height += LINE)
        extent.width = fmax(extent.width, width_of(line.text));
    return extent;
}

static void label_choice(Diagram *diagram, const RlChoice *choice) {
    const RlPlan *plan = diagram->plan;
    for (uint32_t i = choice->first; i < choice->first + choice->count; i++) {
        const RlAlternative *alternative = &plan->alternatives[i];
        RL_FOR_TRANSMISSIONS (candidate, plan, alternative->first, alternative->count) {
            char *text = diagram->boxes[candidate - plan->transmissions].text;
            rl_describe_content(text, TEXT_BYTES, plan, candidate);
            if (i > choice->first)
                rl_text_append(text, TEXT_BYTES,
                               choice->count > 2 ? "; otherwise (%u)" : "; otherwise",
                               i - choice->first);
            rl_describe_conditions(text, TEXT_BYTES, plan, alternative);
        }
    }
}

static void label_slot(Diagram *diagram, uint32_t index) {
    const RlSlot *slot = &diagram->plan->slots[index];
    char *heading = diagram->headings[index].text;
    rl_text_append(heading, TEXT_BYTES, "slot %u%s", index,
                   slot->choice_count > 1 ? ", together" : "");
    rl_describe_cancellation(heading, TEXT_BYTES, diagram->plan, slot);
    for (uint32_t choice = 0; choice < slot->choice_count; choice++)
        label_choice(diagram, &slot->choices[choice]);
}

static void lay_out(Diagram *diagram) {
    const RlPlan *plan = diagram->plan;
    double heights[RL_MAX_NODES] = {0};
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        diagram->left[0] = fmax(diagram->left[0], width_of(plan->network.nodes[node].name));
    for (uint32_t slot = 0; slot < plan->slot_count; slot++) {
        Extent column = extent_of(&diagram->headings[slot]);
        double stacks[RL_MAX_NODES] = {0};
        diagram->top[0] = fmax(diagram->top[0], column.height);
        RL_FOR_SLOT (own, plan, slot) {
            const Extent box = extent_of(&diagram->boxes[own - plan->transmissions]);
            column.width = fmax(column.width, box.width);
            stacks[own->sender] += box.height + PADDING;
            heights[own->sender] = fmax(heights[own->sender], stacks[own->sender]);
        }
        diagram->left[slot + 1] = diagram->left[slot] + column.width;
    }
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        diagram->top[node + 1] = diagram->top[node] + fmax(heights[node], 2 * LINE) + PADDING;
}

/// Centred on `x`, with its first line in bold.
static void draw_label(FILE *out, const Label *label, double x, double top) {
    Label line;
    int lines = 0;
    for (const char *rest = label->text; take_line(&rest, &line); lines++) {
        fprintf(out, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"middle\"%s>", x,
                top + PADDING + FONT + lines * LINE, lines == 0 ? " font-weight=\"bold\"" : "");
        rl_markup_text(out, line.text, LONGEST_LINE);
        fputs("</text>", out);
    }
}

static void draw_cell(FILE *out, const Diagram *diagram, uint32_t slot, uint32_t node) {
    const RlPlan *plan = diagram->plan;
    const double left = diagram->left[slot], right = diagram->left[slot + 1];
    double top = diagram->top[node] + PADDING;
    bool listens = false, sends = false;
    RL_FOR_SLOT (own, plan, slot) {
        listens |= rl_listens_to(plan, own, node);
        if (own->sender != node)
            continue;
        const Label *label = &diagram->boxes[own - plan->transmissions];
        const bool is_sure = !strchr(label->text, ';') && !plan->slots[slot].unless_decoded;
        fprintf(out,
                "<g class=\"transmission\"><rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" "
                "height=\"%.1f\" rx=\"4\" fill=\"#eef3f9\" stroke=\"#000\"%s/>",
                left + PADDING, top, right - left - 2 * PADDING, extent_of(label).height,
                is_sure ? "" : " stroke-dasharray=\"4 3\"");
        draw_label(out, label, (left + right) / 2, top);
        fputs("</g>\n", out);
        top += extent_of(label).height + PADDING;
        sends = true;
    }
    if (listens)
        fprintf(out, "<circle class=\"listener\" cx=\"%.1f\" cy=\"%.1f\" r=\"4\" fill=\"#555\"/>\n",
                sends ? left + PADDING : (left + right) / 2,
                (diagram->top[node] + diagram->top[node + 1]) / 2);
}

void rl_svg_slots(FILE *out, const RlPlan *plan) {
    Diagram *diagram = RL_NEW(Diagram, 1);
    diagram->plan = plan;
    diagram->boxes = RL_NEW(Label, plan->transmission_count);
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        label_slot(diagram, slot);
    lay_out(diagram);
    const double width = diagram->left[plan->slot_count];
    rl_svg_open(out, (RlSvgPage){width, diagram->top[plan->network.node_count], FONT, ""},
                "Who sends what in each slot, and who listens");
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        draw_label(out, &diagram->headings[slot],
                   (diagram->left[slot] + diagram->left[slot + 1]) / 2, 0);
    for (uint32_t node = 0; node < plan->network.node_count; node++) {
        fprintf(out,
                "\n<path stroke=\"#ccc\" d=\"M0 %.1fh%.1f\"/><text x=\"%d\" y=\"%.1f\" "
                "font-weight=\"bold\">",
                diagram->top[node], width, PADDING,
                (diagram->top[node] + diagram->top[node + 1]) / 2 + FONT / 3.0);
        rl_markup_text(out, plan->network.nodes[node].name, LONGEST_LINE);
        fputs("</text>\n", out);
        for (uint32_t slot = 0; slot < plan->slot_count; slot++)
            draw_cell(out, diagram, slot, node);
    }
    fputs("</svg>\n", out);
    free(diagram->boxes);
    free(diagram);
}
