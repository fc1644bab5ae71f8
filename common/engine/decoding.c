#include "engine/decoding.h"

#include "base/memory.h"

/// All that a node has heard and does not know.
typedef struct {
    RlEvidence evidence[2 * RL_MAX_SLOTS];
    uint32_t evidence_count;
    bool has_xor; ///< some of it is the XOR of two signals
    bool has_descriptions;
    RlFlowSet sums[RL_MAX_JOINT_WORDS + RL_MAX_FLOWS];
    uint32_t word_count;
    /// For each word, a bit for each that must be decoded with it, itself included.
    uint64_t components[RL_MAX_JOINT_WORDS + RL_MAX_FLOWS];
} Unknowns;

/// Writes sums as XORs of some independent words. Start it zeroed.
typedef struct {
    RlFlowSet rows[RL_MAX_FLOWS]; ///< each has that flow as its lowest
    uint64_t words[RL_MAX_FLOWS]; ///< of which each row is the XOR
} Basis;

/// Returns what is left of the sum, and sets the words that were taken out of it.
static RlFlowSet express(const Basis *basis, RlFlowSet sum, uint64_t *words) {
    *words = 0;
    while (sum && basis->rows[rl_lowest(sum)]) {
        *words ^= basis->words[rl_lowest(sum)];
        sum ^= basis->rows[rl_lowest(sum)];
    }
    return sum;
}

/// Returns the earlier words of which this one is the XOR; or 0, and adds it to the basis.
static uint64_t extend(Basis *basis, RlFlowSet sum, uint32_t word) {
    uint64_t words = 0;
    const RlFlowSet rest = express(basis, sum, &words);
    if (!rest)
        return words;
    basis->rows[rl_lowest(rest)] = rest;
    basis->words[rl_lowest(rest)] = words | (uint64_t)1 << word;
    return 0;
}

uint32_t rl_step_goals(const RlStep *step, RlFlowSet goals[RL_MAX_FLOWS]) {
    uint32_t count = 0;
    if (step->as_sum)
        goals[count++] = step->flows;
    RL_FOR_EACH (flow, step->as_sum ? 0 : step->flows)
        goals[count++] = 1U << flow;
    return count;
}

static bool carry_the_same_bits(const RlTransmission *const heard[2]) {
    return heard[0]->part == heard[1]->part &&
           heard[0]->waveform.bits_per_symbol == heard[1]->waveform.bits_per_symbol;
}

RlEvidence rl_evidence_to_forward(const RlPlan *plan, const RlTask *task, uint32_t slot) {
    RlEvidence evidence = {.sum = task->step.flows, .unknown = task->step.flows};
    if (rl_slot_heard(plan, &task->slots[slot], task->step.node, evidence.heard) == 1)
        return evidence;
    const RlTransmission *const *heard = evidence.heard;
    evidence.index = heard[0]->flows != evidence.sum;
    const RlFlowSet other = heard[!evidence.index]->flows;
    if (heard[evidence.index]->flows != evidence.sum)
        evidence.demapping = RL_DEMAP_XOR;
    else if (other == evidence.sum)
        evidence.demapping = RL_DEMAP_ALIGNED;
    else
        evidence.demapping =
            rl_unknown_part(task->knowledge, other) ? RL_DEMAP_MARGINAL : RL_DEMAP_CANCELLED;
    return evidence;
}

static void add_evidence(Unknowns *unknowns, const RlTask *task, RlEvidence evidence) {
    evidence.unknown = rl_unknown_part(task->knowledge, evidence.sum);
    if (evidence.unknown)
        unknowns->evidence[unknowns->evidence_count++] = evidence;
}

static void add_shared_slot(Unknowns *unknowns, const RlTask *task, RlEvidence evidence,
                            RlFlowSet wanted_sum) {
    const RlTransmission *const *heard = evidence.heard;
    const RlFlowSet unknown[] = {rl_unknown_part(task->knowledge, heard[0]->flows),
                                 rl_unknown_part(task->knowledge, heard[1]->flows)};
    const bool are_alike = unknown[0] && unknown[1] && carry_the_same_bits(heard);
    if (are_alike && wanted_sum && (unknown[0] ^ unknown[1]) == wanted_sum) {
        evidence.demapping = RL_DEMAP_XOR;
        evidence.sum = heard[0]->flows ^ heard[1]->flows;
        unknowns->has_xor = true;
        add_evidence(unknowns, task, evidence);
        return;
    }
    // In QPSK, known bits that differ would let each dimension leak into the other.
    const bool are_aligned =
        are_alike && unknown[0] == unknown[1] &&
        (heard[0]->flows == heard[1]->flows || heard[0]->waveform.bits_per_symbol == 1);
    for (evidence.index = 0; evidence.index < 2; evidence.index++) {
        evidence.sum = heard[evidence.index]->flows;
        evidence.demapping = !unknown[!evidence.index] ? RL_DEMAP_CANCELLED
                             : are_aligned             ? RL_DEMAP_ALIGNED
                                                       : RL_DEMAP_MARGINAL;
        add_evidence(unknowns, task, evidence);
    }
}

static uint32_t find_word(const Unknowns *unknowns, RlFlowSet sum) {
    uint32_t word = 0;
    while (word < unknowns->word_count && unknowns->sums[word] != sum)
        word++;
    return word;
}

/// Keeps the words in order, those of the fewest flows first.
static void add_word(Unknowns *unknowns, RlFlowSet sum) {
    if (find_word(unknowns, sum) < unknowns->word_count)
        return;
    uint32_t place = unknowns->word_count++;
    for (; place > 0 && rl_set_size(unknowns->sums[place - 1]) > rl_set_size(sum); place--)
        unknowns->sums[place] = unknowns->sums[place - 1];
    unknowns->sums[place] = sum;
}

static void collect(const RlPlan *plan, const RlTask *task, Unknowns *unknowns) {
    const RlStep *step = &task->step;
    const RlFlowSet wanted_sum =
        !task->progress.separates && (step->as_sum || rl_set_size(step->flows) == 1)
            ? rl_unknown_part(task->knowledge, step->flows)
            : 0;
    unknowns->evidence_count = unknowns->word_count = 0;
    unknowns->has_xor = unknowns->has_descriptions = false;
    RL_FOR_EACH (slot, step->heard) {
        RlEvidence evidence = {0};
        if (rl_slot_heard(plan, &task->slots[slot], step->node, evidence.heard) == 2) {
            add_shared_slot(unknowns, task, evidence, wanted_sum);
            continue;
        }
        const bool describes = rl_is_description(&evidence);
        if (evidence.heard[0]->has_own_decoder || (describes && task->progress.omits_descriptions))
            continue;
        unknowns->has_descriptions |= describes;
        evidence.sum = evidence.heard[0]->flows;
        add_evidence(unknowns, task, evidence);
    }
    for (uint32_t i = 0; i < unknowns->evidence_count; i++)
        add_word(unknowns, unknowns->evidence[i].unknown);
}

/// Joins the words into components, and returns those of which the goals are made. A goal that no
/// words make becomes a word of which nothing was heard, so that the decoder gives its guess.
static uint64_t find_components(Unknowns *unknowns, const RlFlowSet *goals, uint32_t goal_count) {
    Basis basis = {0};
    for (uint32_t word = 0; word < unknowns->word_count; word++) {
        uint64_t joined = (uint64_t)1 << word;
        RL_FOR_EACH (other, extend(&basis, unknowns->sums[word], word))
            joined |= unknowns->components[other];
        RL_FOR_EACH (other, joined)
            unknowns->components[other] = joined;
    }
    uint64_t needed = 0;
    for (uint32_t i = 0; i < goal_count; i++) {
        uint64_t words = 0;
        if (express(&basis, goals[i], &words)) {
            const uint32_t word = unknowns->word_count++;
            unknowns->sums[word] = goals[i];
            words = unknowns->components[word] = (uint64_t)1 << word;
        }
        RL_FOR_EACH (word, words)
            needed |= unknowns->components[word];
    }
    return needed;
}

/// The components of the signals that share a slot with some words, and could be cancelled.
static uint64_t find_interferers(const Unknowns *unknowns, uint64_t words) {
    uint64_t found = 0;
    for (uint32_t i = 0; i < unknowns->evidence_count; i++) {
        const RlEvidence *own = &unknowns->evidence[i];
        if (own->demapping != RL_DEMAP_MARGINAL ||
            !rl_set_has(words, find_word(unknowns, own->unknown)))
            continue;
        const RlEvidence *other = own->index == 0 ? own + 1 : own - 1;
        found |= unknowns->components[find_word(unknowns, other->unknown)];
    }
    return found;
}

/// Returns a hash of all that its result depends on.
static uint64_t describe(const Unknowns *unknowns, uint64_t component, RlDecoding *decoding) {
    Basis basis = {0};
    uint64_t hash = 0;
    decoding->word_count = decoding->evidence_count = 0;
    RL_FOR_EACH (word, component) {
        const uint32_t own = decoding->word_count++;
        decoding->sums[own] = unknowns->sums[word];
        decoding->words[own] = (RlHeardWord){.sum_of = extend(&basis, unknowns->sums[word], own)};
        hash = hash * 0x9e3779b97f4a7c15 + unknowns->sums[word];
    }
    for (uint32_t i = 0; i < unknowns->evidence_count; i++) {
        const RlEvidence *evidence = &unknowns->evidence[i];
        const uint32_t word = find_word(unknowns, evidence->unknown);
        if (!rl_set_has(component, word))
            continue;
        const RlTransmission *transmission = evidence->heard[evidence->index];
        decoding->words[rl_set_size(component & rl_set_below(word))].parts |= (RlPartSet)1
                                                                              << transmission->part;
        decoding->evidence[decoding->evidence_count++] = *evidence;
        hash = hash * 0x9e3779b97f4a7c15 +
               (transmission->slot << 12 | evidence->index << 11 | evidence->demapping << 8);
    }
    return hash;
}

/// Returns false if it was noted before.
static bool note_tried(RlProgress *progress, uint64_t hash) {
    for (size_t i = 0; i < progress->tried_count; i++)
        if (progress->tried[i] == hash)
            return false;
    if (progress->tried_count == progress->tried_capacity)
        RL_APPEND(progress->tried, progress->tried_capacity);
    progress->tried[progress->tried_count++] = hash;
    return true;
}

static bool choose_among(const Unknowns *unknowns, uint64_t words, RlTask *task,
                         RlDecoding *decoding) {
    while (words) {
        const uint64_t component = unknowns->components[rl_lowest(words)];
        if (note_tried(&task->progress, describe(unknowns, component, decoding)))
            return true;
        words &= ~component;
    }
    return false;
}

/// Whether other slots tell of the flows in a sum, and so may improve a guess at it.
static bool has_other_evidence(const Unknowns *unknowns, RlFlowSet sum) {
    for (uint32_t i = 0; i < unknowns->evidence_count; i++)
        if (unknowns->evidence[i].unknown != sum && unknowns->evidence[i].unknown & sum)
            return true;
    return false;
}

bool rl_decoding_choose(const RlPlan *plan, RlTask *task, RlDecoding *decoding) {
    RlFlowSet goals[RL_MAX_FLOWS];
    uint32_t goal_count = 0;
    for (uint32_t i = 0, count = rl_step_goals(&task->step, goals); i < count; i++) {
        goals[goal_count] =
            goals[i] & task->progress.settled ? 0 : rl_unknown_part(task->knowledge, goals[i]);
        goal_count += goals[goal_count] != 0;
    }
    if (goal_count == 0)
        return false;
    RlProgress *progress = &task->progress;
    progress->omits_descriptions = false;
    for (Unknowns unknowns;;) {
        collect(plan, task, &unknowns);
        uint64_t seen = 0;
        for (uint64_t words = find_components(&unknowns, goals, goal_count); words;
             words = find_interferers(&unknowns, words) & ~seen) {
            if (choose_among(&unknowns, words, task, decoding))
                return true;
            seen |= words;
        }
        progress->omits_descriptions = unknowns.has_descriptions;
        if (progress->omits_descriptions)
            continue;
        if (!unknowns.has_xor)
            return false;
        progress->separates = true;
        progress->has_best_guess = !has_other_evidence(&unknowns, goals[0]);
    }
}
