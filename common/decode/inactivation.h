/// Inactivation decoding: maximum likelihood for erasures. Where peeling stops, it names one bit as
/// an unknown (a guess) and peels on. The checks left over then give the guesses by elimination.
#pragma once

#include "base/bits.h"
#include "code/matrix.h"

/// Elimination takes cubic time, so a word that needs more guesses than this is only peeled. So is
/// one whose guesses times its leftover checks exceed the square of this.
enum { RL_MAX_GUESSES = 20000 };

/// For one thread at a time. Only the dense system, whose size varies, is allocated for each word.
typedef struct RlInactivator RlInactivator;

typedef struct {
    bool checks_hold; ///< every check is complete and satisfied
    uint32_t rounds;  ///< of peeling, before the first guess
    uint32_t guesses;
} RlErasureOutcome;

/// The word that an erasure link's LLRs stand for, each of which is 0 or certain.
void rl_erased_word(const float *restrict llr, size_t count, RlBit *restrict word);

RlInactivator *rl_inactivator_create(const RlMatrix *matrix);
void rl_inactivator_destroy(RlInactivator *inactivator);

/// Fills in every erased bit that the checks determine, and leaves the others erased. Unless it
/// `eliminates`, it stops where peeling does.
/// `syndrome` is what each row sums to: RL_ERASED where that is unknown, or NULL for all 0.
RlErasureOutcome rl_inactivator_decode(RlInactivator *inactivator, bool eliminates,
                                       const RlBit *syndrome, RlBit *word);

/// Fills in every erased bit, determined or not. If the checks contradict each other, those that
/// it leaves unsatisfied are sums of others that it satisfies. Beyond RL_MAX_GUESSES more fail.
void rl_inactivator_satisfy(RlInactivator *inactivator, const RlBit *syndrome, RlBit *word);
