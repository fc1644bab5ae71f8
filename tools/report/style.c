#include "report/style.h"

#include "base/memory.h"

/// Neighbours differ in lightness as well as in hue, and no two of the first 56 curves have both
/// one colour and one marker. So grey print and colour-blind readers lose nothing.
static const uint32_t COLOURS[] = {0x000000, 0xd55e00, 0x0047a3, 0xe0a000,
                                   0x007a5a, 0xcc79a7, 0x5a1a7a, 0x56b4e9};
static const struct {
    RlShape shape;
    bool is_filled;
} MARKERS[] = {{RL_CIRCLE, true}, {RL_SQUARE, false}, {RL_TRIANGLE, true}, {RL_DIAMOND, false},
               {RL_SQUARE, true}, {RL_CIRCLE, false}, {RL_DIAMOND, true}};
static const RlDashes DASHES[] = {
    [RL_MEASURED] = {0, 0}, [RL_LIMIT] = {3.5, 2}, [RL_PREDICTED] = {0.8, 1.5}};

RlStyle rl_style_of(const RlCurve *curve) {
    const uint32_t colour = COLOURS[curve->style % RL_COUNT(COLOURS)];
    const size_t marker = curve->style % RL_COUNT(MARKERS);
    return (RlStyle){colour, MARKERS[marker].is_filled ? colour : RL_WHITE, MARKERS[marker].shape,
                     DASHES[curve->kind]};
}
