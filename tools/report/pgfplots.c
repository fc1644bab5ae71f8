#include "report/pgfplots.h"

#include <math.h>

#include "report/latex.h"

static void write_colour(FILE *out, const char *key, uint32_t colour) {
    fprintf(out, "%s={rgb,255:red,%u;green,%u;blue,%u}", key, colour >> 16, colour >> 8 & 0xff,
            colour & 0xff);
}

static void write_line_style(FILE *out, RlStyle style) {
    write_colour(out, "color", style.colour);
    fprintf(out, ", line width=%gbp", RL_CURVE_WIDTH);
    if (style.dashes.on > 0)
        fprintf(out, ", dash pattern=on %gbp off %gbp", style.dashes.on, style.dashes.off);
}

static void write_marker_style(FILE *out, RlStyle style) {
    static const struct {
        const char *name;
        double size; ///< in radii of the circle
    } MARKS[] = {[RL_CIRCLE] = {"*", 1},
                 [RL_SQUARE] = {"square*", 0.88},
                 [RL_TRIANGLE] = {"triangle*", 1.25},
                 [RL_DIAMOND] = {"diamond*", 1.35}};
    fprintf(out, ", mark=%s, mark size=%gbp,\n  mark options={solid, line width=%gbp, ",
            MARKS[style.shape].name, MARKS[style.shape].size * RL_MARKER_RADIUS, RL_THIN_WIDTH);
    write_colour(out, "fill", style.fill);
    fputc('}', out);
}

/// The origin of the picture is the frame's bottom left corner.
static void write_place(FILE *out, const RlFigureLayout *layout, RlPoint point) {
    fprintf(out, "(%.2fbp,%.2fbp)", point.x - layout->frame.left,
            layout->frame.top + layout->frame.height - point.y);
}

/// The same within the axis, as shares of the frame.
static void write_at(FILE *out, const RlFigureLayout *layout, RlPoint point) {
    const RlBox frame = layout->frame;
    fprintf(out, "at={(%.4f,%.4f)}", (point.x - frame.left) / frame.width,
            1 - (point.y - frame.top) / frame.height);
}

static void write_ticks(FILE *out, char axis, const RlScale *scale, bool are_major) {
    fprintf(out, "  %s%ctick={", are_major ? "" : "minor ", axis);
    size_t written = 0;
    for (size_t i = 0; i < scale->count; i++)
        if ((scale->ticks[i].label.count > 0) == are_major)
            fprintf(out, written++ ? ",%.12g" : "%.12g", scale->ticks[i].value);
    fputs(written || !are_major ? "},\n" : "\\empty},\n", out);
}

static void write_scale(FILE *out, char axis, const RlScale *scale) {
    fprintf(out, "  %cmode=%s, %cmin=%.12g, %cmax=%.12g,\n", axis,
            scale->is_logarithmic ? "log" : "normal", axis, scale->range.low, axis,
            scale->range.high);
    write_ticks(out, axis, scale, true);
    write_ticks(out, axis, scale, false);
    fprintf(out, "  %cticklabels={", axis);
    for (size_t i = 0; i < scale->count; i++) {
        if (scale->ticks[i].label.count > 0) {
            fputc('{', out);
            rl_latex_paragraph(out, &scale->ticks[i].label);
            fputs("},", out);
        }
    }
    fputs("},\n", out);
}

static void write_title(FILE *out, const RlFigureLayout *layout, const char *key, const char *style,
                        const RlParagraph *text, RlPoint at) {
    if (text->count == 0)
        return;
    fprintf(out, "  %s={", key);
    rl_latex_paragraph(out, text);
    fprintf(out, "},\n  every axis %s/.style={", style);
    write_at(out, layout, at);
    fprintf(out, ",%s anchor=north, align=center, inner sep=0.5bp},\n",
            text == &layout->y_title ? " rotate=90," : "");
}

static void write_legend_style(FILE *out, const RlFigureLayout *layout) {
    const RlBox box = layout->legend_box;
    fprintf(out, "  legend columns=%zu, legend cell align=left,\n  legend style={",
            layout->legend.columns ? layout->legend.columns : 1);
    write_at(out, layout, (RlPoint){box.left + box.width / 2, box.top + box.height / 2});
    fprintf(out,
            ", anchor=center, %s, line width=%gbp, inner sep=%gbp,\n"
            "    /tikz/every even column/.append style={column sep=5bp},\n"
            "    nodes={align=left, inner xsep=1.5bp, inner ysep=0bp, text depth=2bp, minimum "
            "height=%gbp}},\n"
            "  legend image code/.code={\\draw[mark repeat=2, mark phase=2, #1] plot coordinates "
            "{(0bp,0bp) (%gbp,0bp) (%gbp,0bp)};},\n",
            layout->legend_is_inside ? "draw=black!67" : "draw=none, fill=none", RL_GRID_WIDTH,
            RL_LEGEND_PADDING - 1, RL_LINE_HEIGHT, RL_KEY_LENGTH / 2, RL_KEY_LENGTH);
}

static void open_axis(FILE *out, const RlFigureLayout *layout) {
    fprintf(out,
            "\\begin{axis}[\n  scale only axis, width=%.2fbp, height=%.2fbp, at={(0bp,0bp)}, "
            "anchor=south west,\n",
            layout->frame.width, layout->frame.height);
    write_scale(out, 'x', &layout->x);
    write_scale(out, 'y', &layout->y);
    fprintf(out,
            "  scaled ticks=false, tick pos=left, major tick length=2.5bp, minor tick length=0bp, "
            "tick style={black},\n"
            "  yticklabel style={inner sep=0bp, xshift=-%gbp},\n"
            "  xticklabel style={inner sep=0bp, yshift=-%gbp, %s},\n"
            "  grid=both, grid style={line width=%gbp, black!22}, minor grid style={black!9},\n"
            "  axis line style={line width=%gbp}, unbounded coords=jump, clip=false,\n",
            RL_LABEL_GAP, RL_LABEL_GAP,
            layout->x.is_slanted ? "rotate=45, anchor=north east, align=right"
                                 : "align=center, execute at begin node=\\strut",
            RL_GRID_WIDTH, RL_THIN_WIDTH);
    write_title(out, layout, "title", "title", &layout->title, layout->title_at);
    write_title(out, layout, "xlabel", "x label", &layout->x_title, layout->x_title_at);
    write_title(out, layout, "ylabel", "y label", &layout->y_title, layout->y_title_at);
    write_legend_style(out, layout);
    fputs("]\n", out);
}

static void write_legend(FILE *out, const RlLegend *legend) {
    for (size_t i = 0; i < legend->count; i++) {
        const RlLegendRow *row = &legend->rows[i];
        fputs("\\addlegendimage{", out);
        write_line_style(out, row->style);
        if (row->kind == RL_KEY_OF_CURVE)
            write_marker_style(out, row->style);
        if (row->kind == RL_KEY_OF_ARROW)
            fprintf(out,
                    ",\n  legend image code/.code={\\draw[->, black!67] (%gbp,3.5bp) -- "
                    "(%gbp,-3.5bp);}",
                    RL_KEY_LENGTH / 2, RL_KEY_LENGTH / 2);
        fputs("}\n\\addlegendentry{", out);
        rl_latex_paragraph(out, &row->text);
        fputs("}\n", out);
    }
}

static void write_line(FILE *out, const RlTrace *trace) {
    if (trace->line_count == 0)
        return;
    fputs("\\addplot[forget plot, ", out);
    write_line_style(out, rl_style_of(trace->curve));
    fputs("] coordinates {\n", out);
    for (size_t i = 0; i < trace->line_count; i++)
        if (isnan(trace->line[i].x))
            fputs("  (nan,nan)\n", out);
        else
            fprintf(out, "  (%.10g,%.10g)\n", trace->line[i].x, trace->line[i].y);
    fputs("};\n", out);
}

static void write_marks(FILE *out, const RlFigure *figure, const RlTrace *trace) {
    const RlStyle style = rl_style_of(trace->curve);
    if (trace->mark_count == 0)
        return;
    fputs("\\addplot[forget plot, only marks, ", out);
    write_colour(out, "color", style.colour);
    write_marker_style(out, style);
    fprintf(out,
            ",\n  error bars/.cd, y dir=both, y explicit, error bar style={line width=%gbp},\n"
            "  error mark options={rotate=90, mark size=1.5bp, line width=%gbp}] coordinates {\n",
            RL_THIN_WIDTH, RL_THIN_WIDTH);
    for (const RlMark *mark = trace->marks; mark < trace->marks + trace->mark_count; mark++) {
        const bool is_bound = rl_mark_is_bound(figure, *mark);
        fprintf(out, "  (%.10g,%.10g)", mark->x, is_bound ? mark->high : mark->y);
        if (!is_bound && mark->low < mark->high)
            fprintf(out, " += (0,%.6g) -= (0,%.6g)", mark->high - mark->y, mark->y - mark->low);
        fputc('\n', out);
    }
    fputs("};\n", out);
    for (const RlMark *mark = trace->marks; mark < trace->marks + trace->mark_count; mark++) {
        if (rl_mark_is_bound(figure, *mark)) {
            fputs("\\draw[->, ", out);
            write_colour(out, "color", style.colour);
            fprintf(out, "] (axis cs:%.10g,%.10g) -- ++(0bp,-%gbp);\n", mark->x, mark->high,
                    RL_ARROW_LENGTH);
        }
    }
}

/// Where pgfplots is not loaded, the file is a document of its own, with the figure as its page.
static void write_preamble(FILE *out, const RlFigureLayout *layout) {
    fprintf(out,
            "%% A figure from relaylab. \\input it into a document that loads pgfplots, or compile "
            "it by itself.\n"
            "\\ifdefined\\pgfplotsset\\def\\relaylabend{}\\else\n"
            "\\documentclass{article}\n"
            "\\usepackage[papersize={%.2fbp,%.2fbp},margin=0bp]{geometry}\n"
            "\\usepackage{pgfplots}\n"
            "\\pgfplotsset{compat=1.16}\n"
            "\\pagestyle{empty}\n"
            "\\def\\relaylabend{\\end{document}}\n"
            "\\begin{document}\n"
            "\\fi\n",
            layout->width + 0.1, layout->height + 0.1);
}

void rl_pgfplots_figure(FILE *out, const RlFigureLayout *layout) {
    const RlFigure *figure = layout->figure;
    write_preamble(out, layout);
    fprintf(out,
            "\\noindent\\begingroup\n%s\\fontsize{%g}{%g}\\selectfont\n\\begin{tikzpicture}\n"
            "\\pgfplotsset{compat=1.16}\n",
            rl_latex_definitions, RL_FONT_SIZE, RL_LINE_HEIGHT);
    open_axis(out, layout);
    write_legend(out, &layout->legend);
    for (size_t c = 0; c < figure->count; c++)
        write_line(out, &layout->traces[c]);
    for (size_t c = 0; c < figure->count; c++)
        write_marks(out, figure, &layout->traces[c]);
    fputs("\\end{axis}\n\\pgfresetboundingbox\n\\useasboundingbox ", out);
    write_place(out, layout, (RlPoint){0, 0});
    fputs(" rectangle ", out);
    write_place(out, layout, (RlPoint){layout->width, layout->height});
    fputs(";\n\\end{tikzpicture}%\n\\endgroup\\relaylabend\n", out);
}
