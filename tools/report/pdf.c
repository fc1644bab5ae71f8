#include "report/pdf.h"

#include <cairo-pdf.h>
#include <fontconfig/fontconfig.h>
#include <math.h>
#include <stdlib.h>

#include "base/text.h"
#include "report/canvas.h"

static void set_colour(cairo_t *cairo, uint32_t colour) {
    cairo_set_source_rgb(cairo, (colour >> 16) / 255.0, (colour >> 8 & 0xff) / 255.0,
                         (colour & 0xff) / 255.0);
}

static void paint(cairo_t *cairo, RlPen pen) {
    if (pen.is_filled) {
        cairo_close_path(cairo);
        set_colour(cairo, pen.fill);
        cairo_fill_preserve(cairo);
    }
    set_colour(cairo, pen.colour);
    cairo_set_line_width(cairo, pen.width);
    cairo_set_dash(cairo, (const double[]){pen.dashes.on, pen.dashes.off},
                   pen.dashes.on > 0 ? 2 : 0, 0);
    cairo_stroke(cairo);
}

static void draw_path(void *cairo, const RlPoint *points, size_t count, RlPen pen) {
    cairo_new_path(cairo);
    for (size_t i = 0; i < count; i++)
        if (isnan(points[i].x))
            cairo_new_sub_path(cairo);
        else
            cairo_line_to(cairo, points[i].x, points[i].y);
    paint(cairo, pen);
}

static void draw_circle(void *cairo, RlPoint centre, double radius, RlPen pen) {
    cairo_new_path(cairo);
    cairo_arc(cairo, centre.x, centre.y, radius, 0, 2 * M_PI);
    paint(cairo, pen);
}

/// Returns the line's width. Unless `shows`, it only measures.
static double set_line(cairo_t *cairo, const char *line, bool shows) {
    double x = 0;
    for (RlTextRun run; rl_next_run(&line, &run);) {
        char *text = rl_text_format("%.*s", (int)run.size, run.text);
        cairo_select_font_face(cairo, "Helvetica",
                               run.face == RL_ITALIC ? CAIRO_FONT_SLANT_ITALIC
                                                     : CAIRO_FONT_SLANT_NORMAL,
                               CAIRO_FONT_WEIGHT_NORMAL);
        cairo_set_font_size(cairo, run.font_size);
        cairo_text_extents_t extents;
        cairo_text_extents(cairo, text, &extents);
        cairo_move_to(cairo, x, -run.rise);
        if (shows)
            cairo_show_text(cairo, text);
        x += extents.x_advance;
        free(text);
    }
    return x;
}

/// The machine's nearest font to Helvetica may be wider, and is then condensed to fit the layout.
static void draw_text(void *cairo, const RlParagraph *text, RlTextPlace place) {
    for (size_t i = 0; i < text->count; i++) {
        const double width = set_line(cairo, text->lines[i], false);
        cairo_save(cairo);
        set_colour(cairo, RL_BLACK);
        cairo_translate(cairo, place.origin.x, place.origin.y);
        cairo_rotate(cairo, -place.degrees * M_PI / 180);
        cairo_scale(cairo, width > 1.02 * text->width ? text->width / width : 1, 1);
        cairo_translate(cairo, -place.anchor * width, RL_LINE_HEIGHT * (double)i);
        set_line(cairo, text->lines[i], true);
        cairo_restore(cairo);
    }
}

static cairo_status_t write_bytes(void *out, const unsigned char *bytes, unsigned size) {
    return fwrite(bytes, 1, size, out) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

bool rl_pdf_figure(FILE *out, const RlFigureLayout *layout, RlError *error) {
    cairo_surface_t *page =
        cairo_pdf_surface_create_for_stream(write_bytes, out, layout->width, layout->height);
    // Journals' checks accept this version, and pdfLaTeX includes it without a warning.
    cairo_pdf_surface_restrict_to_version(page, CAIRO_PDF_VERSION_1_4);
    cairo_t *cairo = cairo_create(page);
    rl_canvas_draw(&(RlCanvas){cairo, draw_path, draw_circle, draw_text}, layout);
    cairo_surface_finish(page);
    const cairo_status_t status =
        cairo_status(cairo) ? cairo_status(cairo) : cairo_surface_status(page);
    cairo_destroy(cairo);
    cairo_surface_destroy(page);
    // Both libraries keep caches of fonts, which would count as leaks.
    cairo_debug_reset_static_data();
    FcFini();
    return status == CAIRO_STATUS_SUCCESS ||
           RL_FAIL(error, RL_RUN_FAILED, "cannot draw the PDF: %s", cairo_status_to_string(status));
}
