/// LLRs are symmetric: one of size l is wrong with probability 1 / (1 + e^l). So a message is the
/// distribution of sizes 0, STEP, 2 STEP and so on, and last of certainty. A size between two
/// levels is shared between them in the way that keeps its equivocation, which leaves an error of
/// the second order in STEP, where rounding would leave one of the first.
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "theory/messages.h"

enum { MOST_LEVELS = 96 };
static const double STEP = 0.25;

typedef struct {
    size_t level;
    double upper; ///< the share of the next level
} Rounding;

typedef struct {
    RlMessageRules rules;
    size_t levels; ///< the finite ones
    double wrong[MOST_LEVELS];
    double equivocation[MOST_LEVELS + 1];
    Rounding at_check[MOST_LEVELS][MOST_LEVELS];
} Densities;

static double equivocation_of_size(double size) {
    return (log1p(exp(-size)) + size / (1 + exp(size))) / M_LN2;
}

static Rounding rounding_of(const Densities *densities, double size) {
    const size_t level = (size_t)fmin(size / STEP, (double)densities->levels - 1);
    const double *ends = &densities->equivocation[level];
    return (Rounding){level, fmax(0, (ends[0] - equivocation_of_size(size)) / (ends[0] - ends[1]))};
}

static void deposit(double *message, Rounding rounding, double probability) {
    message[rounding.level] += probability * (1 - rounding.upper);
    message[rounding.level + 1] += probability * rounding.upper;
}

typedef struct {
    const Densities *densities;
    double *message;
    double share; ///< of the bits that no erasure link has delivered
} Arrivals;

static void add_state(void *context, double probability, double snr, double offset) {
    enum { NODES = 1000 };
    const double z_step = 0.01; // out to ten standard deviations
    const Arrivals *arrivals = context;
    snr = fmin(snr, 1e6);
    for (int i = -NODES; i <= NODES; i++) {
        const double z = i * z_step;
        deposit(arrivals->message,
                rounding_of(arrivals->densities, fabs(offset + 4 * snr + sqrt(8 * snr) * z)),
                probability * arrivals->share * exp(-z * z / 2) * z_step / sqrt(2 * M_PI));
    }
}

static void receive(const RlMessageRules *rules, RlReception reception, double *message) {
    const Densities *densities = (const Densities *)rules;
    memset(message, 0, rules->width * sizeof(double));
    message[densities->levels] = 1 - reception.erasure;
    rl_reception_visit(reception, add_state, &(Arrivals){densities, message, reception.erasure});
}

/// Fills both sides of `middle` with the density of the LLR itself.
static void unfold(const Densities *densities, const double *message, double *middle) {
    for (size_t i = 0; i < densities->levels; i++) {
        *(middle + i) = message[i] * (1 - densities->wrong[i]);
        *(middle - i) = message[i] * densities->wrong[i];
    }
    *middle = message[0];
}

/// A convolution, of which symmetry needs only the positive half. What overflows is certain.
static void add_llrs(const Densities *densities, const double *a, const double *b,
                     double *restrict both) {
    const size_t levels = densities->levels;
    double first[2 * MOST_LEVELS], second[3 * MOST_LEVELS] = {0};
    unfold(densities, a, first + levels - 1);
    unfold(densities, b, second + levels - 1);
    for (size_t i = 0; i < 2 * levels - 1; i++) {
        const double *partners = second + 2 * (levels - 1) - i;
        const size_t reach = RL_MIN(levels, i + 1);
        for (size_t sum = 0; sum < reach; sum++)
            both[sum] += first[i] * partners[sum];
    }
    double finite = both[0];
    for (size_t i = 1; i < levels; i++) {
        both[i] /= 1 - densities->wrong[i];
        finite += both[i];
    }
    // Setting the total to 1 also keeps rounding errors from growing with each iteration.
    both[levels] = fmax(0, 1 - finite);
    for (size_t i = 0; finite > 1 && i < levels; i++)
        both[i] /= finite;
}

static void check_llrs(const Densities *densities, const double *a, const double *b,
                       double *restrict both) {
    const size_t levels = densities->levels;
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = 0; j < i; j++)
            deposit(both, densities->at_check[i][j], a[i] * b[j] + a[j] * b[i]);
        deposit(both, densities->at_check[i][i], a[i] * b[i]);
        both[i] += a[i] * b[levels] + a[levels] * b[i];
    }
    both[levels] += a[levels] * b[levels];
}

static void combine(const RlMessageRules *rules, RlSide side, const double *a, const double *b,
                    double *both) {
    memset(both, 0, rules->width * sizeof(double));
    (side == RL_BITS ? add_llrs : check_llrs)((const Densities *)rules, a, b, both);
}

static double equivocation(const RlMessageRules *rules, const double *message) {
    const Densities *densities = (const Densities *)rules;
    double sum = 0;
    for (size_t i = 0; i < densities->levels; i++)
        sum += message[i] * densities->equivocation[i];
    return sum;
}

static void destroy(RlMessageRules *rules) {
    free(rules);
}

static RlMessageRules *create(size_t levels, double certain) {
    Densities *densities = RL_NEW(Densities, 1);
    densities->rules = (RlMessageRules){.width = levels + 1,
                                        .certain = certain,
                                        .receive = receive,
                                        .combine = combine,
                                        .equivocation = equivocation,
                                        .destroy = destroy};
    densities->levels = levels;
    for (size_t i = 0; i < levels; i++) {
        densities->wrong[i] = 1 / (1 + exp(STEP * (double)i));
        densities->equivocation[i] = equivocation_of_size(STEP * (double)i);
    }
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = 0; j <= i; j++) {
            const double large = STEP * (double)i, small = STEP * (double)j;
            const double size = small + log1p(exp(-large - small)) - log1p(exp(small - large));
            densities->at_check[i][j] = rounding_of(densities, fmax(size, 0));
        }
    }
    return &densities->rules;
}

RlMessageRules *rl_rules_for_densities(void) {
    return create(MOST_LEVELS, RL_CERTAIN_IN_NOISE);
}

RlMessageRules *rl_rules_for_erasures(void) {
    return create(1, 1e-10);
}
