/// Makes a 5G NR code from the code of one block (3GPP TS 38.212, 5.2.2, 5.3.2 and 7.2).
#pragma once

#include "code/code.h"

/// One code block of the layout. Its CRCs count as information, and `sent` is left empty.
RlBlueprint rl_nr_block_blueprint(const RlNrLayout *layout);

/// The layout's blocks side by side, with their CRCs. It shares `block`, which is the code of that
/// blueprint. `bits_per_symbol` decides the order of its `sent` columns.
RlCode *rl_nr_code_create(const RlNrLayout *layout, RlCode *block, uint32_t bits_per_symbol);
