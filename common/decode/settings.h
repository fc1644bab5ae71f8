/// A topology's `decoder` section.
#pragma once

#include "config/section.h"

typedef enum { RL_MIN_SUM, RL_SUM_PRODUCT, RL_SELF_CORRECTED_MIN_SUM } RlAlgorithm;
typedef enum { RL_LAYERED, RL_FLOODING } RlSchedule;

typedef struct {
    RlAlgorithm algorithm;
    RlSchedule schedule;
    uint32_t iterations;
    bool early_stop;
    /// Min-sum sends scale * magnitude - offset. With `auto_offset`, each check works its offset
    /// out from its inputs instead.
    double scale;
    double offset; ///< as an LLR
    bool auto_offset;
    bool inactivation; ///< on erasure links, finish by elimination
    /// In columns of a coupled code's protograph. Without `columns` there is no window.
    struct {
        uint32_t columns, step, laps;
    } window;
} RlDecoderSettings;

extern const RlKeySpec rl_decoder_keys[];

RlDecoderSettings rl_decoder_defaults(void);

bool rl_decoder_settings_equal(const RlDecoderSettings *a, const RlDecoderSettings *b);

/// Keys that the section leaves out keep their values from `base`. `position_columns` is the
/// columns at each position of a coupled code's chain, and 0 for any other code.
RlDecoderSettings rl_decoder_settings_read(const RlSection *section, RlDecoderSettings base,
                                           uint32_t position_columns);
