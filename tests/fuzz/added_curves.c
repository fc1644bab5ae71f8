/// Any CSV file is refused at a place, or gives curves that are drawn within the frame.
#include "fuzz.h"
#include "report/added.h"
#include "report/pgfplots.h"
#include "report/svg.h"
#include "support/support.h"

static void require_within_frame(const RlFigureLayout *layout, RlPoint point) {
    RL_REQUIRE(isnan(point.x) || (fabs(rl_scale_share(&layout->x, point.x) - 0.5) < 0.501 &&
                                  fabs(rl_scale_share(&layout->y, point.y) - 0.5) < 0.501));
}

static void draw(const RlFigure *figure, RlSpan x_range) {
    RlFigureLayout layout;
    if (rl_figure_layout_create(&layout, figure, (RlView){RL_COLUMN_WIDTH, 0, x_range, {NAN, NAN}},
                                &(RlError){0})) {
        for (size_t c = 0; c < figure->count; c++)
            for (size_t i = 0; i < layout.traces[c].line_count; i++)
                require_within_frame(&layout, layout.traces[c].line[i]);
        RlBlob text = {0};
        FILE *out = open_memstream(&text.bytes, &text.size);
        rl_svg_figure(out, &layout);
        rl_pgfplots_figure(out, &layout);
        fclose(out);
        free(text.bytes);
    }
    rl_figure_layout_release(&layout);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    RlFigure figure = {.y_title = rl_text_copy("y"), .is_logarithmic = size % 2};
    RlError error = {0};
    if (rl_figure_add_csv(&figure, "fuzz", (RlBlob){(char *)data, size},
                          (RlHeadings){"ebn0_db", "fer"}, &error))
        draw(&figure, size % 3 ? (RlSpan){NAN, NAN} : (RlSpan){1, NAN});
    else
        RL_REQUIRE(error.status == RL_BAD_INPUT && strncmp(error.message, "fuzz:", 5) == 0);
    rl_figure_release(&figure);
    return 0;
}
