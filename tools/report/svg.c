#include "report/svg.h"

#include <math.h>
#include <stdlib.h>

#include "base/text.h"
#include "report/canvas.h"
#include "report/markup.h"

void rl_svg_open(FILE *out, RlSvgPage page, const char *description) {
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%g%s\" height=\"%g%s\" viewBox=\"0 "
            "0 %g %g\" role=\"img\" "
            "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"%g\">\n<title>",
            page.width, page.unit, page.height, page.unit, page.width, page.height, page.font_size);
    rl_markup_text(out, description, SIZE_MAX);
    fprintf(out, "</title>\n<rect width=\"%g\" height=\"%g\" fill=\"#fff\"/>\n", page.width,
            page.height);
}

static void open_shape(FILE *out, const char *element, RlPen pen) {
    fprintf(out, "<%s class=\"%s\" stroke=\"#%06x\" stroke-width=\"%g\" ", element, pen.role,
            pen.colour, pen.width);
    if (pen.dashes.on > 0)
        fprintf(out, "stroke-dasharray=\"%g %g\" ", pen.dashes.on, pen.dashes.off);
    if (pen.is_filled)
        fprintf(out, "fill=\"#%06x\" ", pen.fill);
    else
        fputs("fill=\"none\" ", out);
}

static void write_path(void *out, const RlPoint *points, size_t count, RlPen pen) {
    open_shape(out, "path", pen);
    fputs("d=\"", out);
    for (size_t i = 0; i < count; i++)
        if (!isnan(points[i].x))
            fprintf(out, "%c%.2f %.2f", i == 0 || isnan(points[i - 1].x) ? 'M' : 'L', points[i].x,
                    points[i].y);
    fputs(pen.is_filled ? "z\"/>\n" : "\"/>\n", out);
}

static void write_circle(void *out, RlPoint centre, double radius, RlPen pen) {
    open_shape(out, "circle", pen);
    fprintf(out, "cx=\"%.2f\" cy=\"%.2f\" r=\"%g\"/>\n", centre.x, centre.y, radius);
}

/// Runs are shifted by `dy`, since not every viewer knows `baseline-shift`.
static void write_line(FILE *out, const char *line) {
    double rise = 0;
    for (RlTextRun run; rl_next_run(&line, &run);) {
        if (run.size == 0)
            continue;
        const bool is_styled = run.rise != rise || run.rise != 0 || run.face == RL_ITALIC;
        if (is_styled)
            fprintf(out, "<tspan dy=\"%g\" font-size=\"%g\"%s>", rise - run.rise, run.font_size,
                    run.face == RL_ITALIC ? " font-style=\"italic\"" : "");
        char *text = rl_text_format("%.*s", (int)run.size, run.text);
        rl_markup_text(out, text, SIZE_MAX);
        free(text);
        fputs(is_styled ? "</tspan>" : "", out);
        rise = run.rise;
    }
}

static void write_text(void *out, const RlParagraph *text, RlTextPlace place) {
    const RlPoint at = place.origin;
    fprintf(out, "<text class=\"%s\" x=\"%.2f\" y=\"%.2f\" text-anchor=\"%s\"", place.role, at.x,
            at.y,
            place.anchor == 0   ? "start"
            : place.anchor == 1 ? "end"
                                : "middle");
    if (place.degrees != 0)
        fprintf(out, " transform=\"rotate(%g %.2f %.2f)\"", -place.degrees, at.x, at.y);
    fputs(" xml:space=\"preserve\">", out);
    write_line(out, text->lines[0]);
    for (size_t i = 1; i < text->count; i++) {
        fprintf(out, "<tspan x=\"%.2f\" y=\"%.2f\">", at.x, at.y + RL_LINE_HEIGHT * (double)i);
        write_line(out, text->lines[i]);
        fputs("</tspan>", out);
    }
    fputs("</text>\n", out);
}

void rl_svg_figure(FILE *out, const RlFigureLayout *layout) {
    const RlFigure *figure = layout->figure;
    rl_svg_open(out, (RlSvgPage){layout->width, layout->height, RL_FONT_SIZE, "pt"},
                figure->title ? figure->title : figure->y_title);
    rl_canvas_draw(&(RlCanvas){out, write_path, write_circle, write_text}, layout);
    fputs("</svg>\n", out);
}
