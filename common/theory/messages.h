/// Ways to describe the messages of belief propagation, each a few numbers, and the rules by which
/// nodes combine them. Density evolution and its approximations differ in nothing else.
#pragma once

#include "theory/multi_edge.h"
#include "theory/reception.h"

/// `certain` on noisy links: a bit error rate of about 2e-8.
#define RL_CERTAIN_IN_NOISE 1e-7

typedef struct RlMessageRules RlMessageRules;

/// On an edge, a message has a form in which those of different nodes are averaged. At a node it
/// has one in which they are combined.
struct RlMessageRules {
    size_t width;   ///< the doubles in a message
    double certain; ///< the equivocation below which a bit counts as decoded

    /// What the channel tells a bit, in the form that it has there.
    void (*receive)(const RlMessageRules *rules, RlReception reception, double *message);
    /// `both` is neither of the others.
    void (*combine)(const RlMessageRules *rules, RlSide side, const double *a, const double *b,
                    double *both);
    /// From a node's form to the edge's, and the reverse. Both are NULL if the two are the same.
    void (*leave)(const RlMessageRules *rules, RlSide from, double *message);
    void (*enter)(const RlMessageRules *rules, RlSide to, double *message);
    /// In bits, of a message at a bit.
    double (*equivocation)(const RlMessageRules *rules, const double *message);

    void (*destroy)(RlMessageRules *rules);
};

/// The density of the LLRs' sizes on a grid.
RlMessageRules *rl_rules_for_densities(void);

/// The erasure probability, which is exact where no link has noise.
RlMessageRules *rl_rules_for_erasures(void);

/// Gaussian messages that keep the mutual information: ten Brink's EXIT analysis.
RlMessageRules *rl_rules_for_information(void);

/// Gaussian messages that keep the mean: the approximation of Chung, Richardson and Urbanke.
RlMessageRules *rl_rules_for_means(void);
