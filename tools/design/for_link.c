#include "design/topologies.h"

#include <math.h>
#include <string.h>

#include "analysis/information.h"
#include "base/memory.h"
#include "config/json.h"
#include "design/parts.h"
#include "theory/theory.h"

/// How often a design for AWGN is moved, and how far beyond the last miss.
enum { MOST_CORRECTIONS = 3 };
static const double OVERSHOOT_DB = 0.01;

static RlDesignChannel channel_of(bool gaussian, double level) {
    return (RlDesignChannel){gaussian, level, pow(10, level / 10)};
}

static json_t *direct_topology(RlLdpcRequest request, const RlLdpc *ldpc) {
    json_t *topology = json_pack(
        "{ss s{ss} so s{s{ss} s{ss}} s[o] s{sf} s{si}}", "name", "ldpc-design", "scheme", "type",
        "direct", "code", rl_ensemble_json(ldpc, request.n), "nodes", "s", "role", "source", "d",
        "role", "destination", "links", rl_link_json("s", "d", request.gaussian ? "awgn" : "bec"),
        "sweep", request.gaussian ? "esn0_db" : "erasure", request.level, "stop", "frames", 100);
    if (request.gaussian)
        json_object_set_new(topology, "decoder",
                            json_pack("{ss si}", "algorithm", "sum-product", "iterations", 200));
    return topology;
}

/// The Es/N0 in dB that `relaylab theory` finds by density evolution, or NaN if it finds none.
static double exact_threshold_db(const json_t *topology) {
    RlError error = {0};
    char *text = rl_json_text(topology, false);
    RlExperiment *experiment =
        rl_experiment_parse("design", text, strlen(text), (RlWords){0}, &error);
    json_t *theory = experiment ? rl_theory_json(experiment, (RlTheoryOptions){0}, &error) : NULL;
    const json_t *level = json_object_get(json_object_get(theory, "threshold"), "esn0_db");
    const double threshold = json_is_number(level) ? json_number_value(level) : NAN;
    json_decref(theory);
    rl_experiment_destroy(experiment);
    free(text);
    return threshold;
}

static void note_design(RlDesign *design, RlLdpcRequest request, const RlLdpc *ldpc,
                        double threshold) {
    const double rate = 1 - rl_ldpc_redundancy(ldpc);
    RL_NOTE(design, "The ensemble of highest rate for %s %g%s, ",
            request.gaussian ? "Es/N0" : "erasure", request.level, request.gaussian ? " dB" : "");
    RL_NOTE(design, "with checks of degree %u and bits up to %u.\n", ldpc->rho.shares->degree,
            request.max_degree);
    RL_NOTE(design, "Rate %.5f, where the capacity is %.5f.\n", rate,
            rl_design_capacity(channel_of(request.gaussian, request.level)));
    if (request.gaussian)
        RL_NOTE(design,
                "Threshold of sum-product: Es/N0 %.3f dB, Eb/N0 %.3f dB, %.3f dB from the limit.\n",
                threshold, threshold - 10 * log10(rate),
                threshold - 10 * log10(rl_bpsk_snr_for(rate)));
    else
        RL_NOTE(design, "Threshold of peeling: erasure %.5f.\n", threshold);
    RL_NOTE(design,
            "At its threshold a code of finite length often fails: use it on a better link.\n");
}

static bool design_fits(RlDesignChannel channel, uint32_t check_degree, uint32_t max_degree,
                        uint32_t n) {
    RlLdpc ldpc = {0};
    RlError error = {0};
    const bool fits = rl_design_ldpc(channel, check_degree, max_degree, &ldpc, &error) &&
                      rl_check_length(&ldpc, n, &error);
    rl_ldpc_release(&ldpc);
    return fits;
}

/// Where the length does not suit the design, the refusal names lower degrees that it does suit.
static bool check_length(RlLdpcRequest request, RlDesignChannel channel, const RlLdpc *ldpc,
                         RlError *error) {
    RlError refusal = {0};
    if (rl_check_length(ldpc, request.n, &refusal))
        return true;
    for (uint32_t checks = RL_MIN(ldpc->rho.shares->degree, request.n / 2); checks >= 3;
         checks = checks * 2 / 3)
        for (uint32_t bits = request.max_degree; bits >= 3;
             bits = bits > 3 ? RL_MAX(bits / 2, 3) : 0)
            if (design_fits(channel, checks, bits, request.n))
                return RL_FAIL(error, RL_BAD_INPUT,
                               "%s, or give up some rate for lower degrees, such as "
                               "--check-degree %u --max-degree %u",
                               refusal.message, checks, bits);
    return RL_FAIL(error, RL_BAD_INPUT, "%s", refusal.message);
}

/// Solves the program for `level`, and gives the result's true threshold. The caller releases
/// `ldpc`, which holds the last attempt or nothing.
static bool attempt(RlLdpcRequest request, double level, RlLdpc *ldpc, double *threshold,
                    RlError *error) {
    rl_ldpc_release(ldpc);
    const RlDesignChannel channel = channel_of(request.gaussian, level);
    if (!rl_design_ldpc(channel, request.check_degree, request.max_degree, ldpc, error) ||
        !check_length(request, channel, ldpc, error))
        return false;
    json_t *topology = direct_topology(request, ldpc);
    *threshold = request.gaussian ? exact_threshold_db(topology) : rl_peeling_threshold(ldpc);
    json_decref(topology);
    return !isnan(*threshold) ||
           RL_FAIL(error, RL_BAD_INPUT,
                   "infeasible: density evolution confirms no threshold for the best ensemble; "
                   "lower --max-degree or --check-degree");
}

bool rl_design_direct_link(RlLdpcRequest request, RlDesign *design, RlError *error) {
    RlLdpc ldpc = {0};
    double level = request.level, threshold = 0;
    // EXIT curves overrate a code, at low rates even beyond capacity. So the program is solved
    // again for a link that is worse by as much as the true threshold missed.
    for (unsigned corrections = 0; attempt(request, level, &ldpc, &threshold, error);
         corrections++) {
        if (!request.gaussian || threshold <= request.level || corrections == MOST_CORRECTIONS) {
            note_design(design, request, &ldpc, threshold);
            design->topology = direct_topology(request, &ldpc);
            break;
        }
        level -= threshold - request.level + OVERSHOOT_DB;
    }
    rl_ldpc_release(&ldpc);
    return rl_ok(error);
}
