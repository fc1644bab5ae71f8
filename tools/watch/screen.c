#include "watch/screen.h"

#include <curses.h>
#include <locale.h>
#include <unistd.h>

#include "base/clock.h"
#include "watch/page.h"

enum { YELLOW_PAIR = 1, RED_PAIR };

static const double REFRESH_SECONDS = 0.5;
static const double KEY_SECONDS = 0.05;

static bool start_colours(void) {
    const char *refusal = getenv("NO_COLOR");
    if ((refusal && refusal[0]) || !has_colors() || start_color() == ERR)
        return false;
    const short background = use_default_colors() == OK ? -1 : COLOR_BLACK;
    init_pair(YELLOW_PAIR, COLOR_YELLOW, background);
    init_pair(RED_PAIR, COLOR_RED, background);
    return true;
}

static void draw(const RlWatcher *watcher, bool coloured) {
    const chtype looks[] = {[RL_PLAIN] = A_NORMAL,
                            [RL_STRONG] = A_BOLD,
                            [RL_HEADING] = A_REVERSE,
                            [RL_HIGHLIGHT] = coloured ? COLOR_PAIR(YELLOW_PAIR) : A_BOLD,
                            [RL_ALERT] = A_BOLD | (coloured ? COLOR_PAIR(RED_PAIR) : 0)};
    const RlLines page = rl_page(watcher, (size_t)LINES, COLS);
    erase();
    for (int row = 0; row < (int)page.count; row++) {
        const RlLine *line = &page.items[row];
        attrset((int)looks[line->style]);
        if (line->style == RL_HEADING)
            mvhline(row, 0, ' ' | A_REVERSE, COLS);
        mvaddnstr(row, 0, line->text, COLS);
    }
    refresh();
    free(page.items);
}

static void follow(RlWatcher *watcher, bool coloured, RlError *error) {
    double drawn_at = rl_now();
    draw(watcher, coloured);
    while (!rl_watcher_run_is_over(watcher) && rl_watcher_pause(KEY_SECONDS, error)) {
        const int key = getch();
        if (key == 'q' || key == 'Q')
            return;
        if (key == KEY_RESIZE) {
            draw(watcher, coloured);
        } else if (rl_now() - drawn_at >= REFRESH_SECONDS) {
            rl_watcher_refresh(watcher, error);
            draw(watcher, coloured);
            drawn_at = rl_now();
        }
    }
}

bool rl_screen_show(RlWatcher *watcher, RlError *error) {
    setlocale(LC_CTYPE, "");
    SCREEN *screen = isatty(STDOUT_FILENO) ? newterm(NULL, stdout, stdin) : NULL;
    if (!screen)
        return false;
    const bool can_place_text = tigetstr("cup") != NULL;
    if (can_place_text) {
        cbreak();
        noecho();
        curs_set(0);
        nodelay(stdscr, TRUE);
        follow(watcher, start_colours(), error);
    }
    endwin();
    delscreen(screen);
    if (can_place_text && rl_watcher_run_is_over(watcher))
        puts("The run has ended.");
    return can_place_text;
}
