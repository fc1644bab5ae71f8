/// The coordinates are ln(1 + snr). The boundary is a polygon with a corner on each of a fan of
/// rays from the origin, which crowd towards the axes: deep fades lie there, and so diversity does.
#include "theory/region.h"

#include <math.h>

#include "base/memory.h"
#include "theory/predictor.h"
#include "theory/search.h"

enum { MOST_SECTORS = 64, STEPS = 32 };

/// Larger graphs, which are coupled chains, get a coarser map.
enum { MOST_EDGES_IN_DETAIL = 400 };

/// A link that is better than this is no more use.
static const double STRONGEST = 1e4;

/// Radii are sums of the two coordinates. A ray that fails out to here never decodes.
static const double NEAREST = 1e-4, FARTHEST = 400;

typedef struct {
    bool traced, has_bit_errors;
    double nearness;              ///< 1 / the radius from which it decodes
    double failing_radius;        ///< just below that
    double bit_errors[STEPS + 1]; ///< out to there
} Ray;

struct RlRegion {
    RlPredictor *predictor;
    uint32_t intervals;
    bool first_suffices;
    unsigned sectors;
    double precision;
    double directions[MOST_SECTORS + 1]; ///< the second interval's share of the radius
    Ray rays[RL_WANTED_SETS][MOST_SECTORS + 1];
};

/// Node `index` of `count` + 1 on [0, 1], which crowd towards both ends.
static double node(unsigned index, unsigned count) {
    return (1 - cos(M_PI * index / count)) / 2;
}

/// The reverse, with a fraction.
static double node_index(double x, unsigned count) {
    return acos(1 - 2 * x) / M_PI * count;
}

RlRegion *rl_region_create(const RlModel *model) {
    RlRegion *region = RL_NEW(RlRegion, 1);
    const bool detailed = model->ensemble.types <= MOST_EDGES_IN_DETAIL;
    region->predictor = rl_predictor_create(model, RL_EXIT, true);
    region->intervals = model->layout.interval_count;
    region->first_suffices = rl_first_selection_suffices(&model->layout);
    region->sectors = detailed ? MOST_SECTORS : MOST_SECTORS / 4;
    region->precision = detailed ? 3e-4 : 5e-3;
    for (unsigned i = 0; i <= region->sectors; i++)
        region->directions[i] = node(i, region->sectors);
    return region;
}

void rl_region_destroy(RlRegion *region) {
    if (region)
        rl_predictor_destroy(region->predictor);
    free(region);
}

typedef struct {
    RlRegion *region;
    RlWanted goal;
    unsigned index;
} Search;

static bool decodes_at(void *context, double log_radius) {
    const Search *search = context;
    const double radius = exp(log_radius), direction = search->region->directions[search->index];
    const RlReception heard[] = {rl_in_noise(expm1(radius * (1 - direction))),
                                 rl_in_noise(expm1(radius * direction))};
    return rl_predictor_converges(search->region->predictor, heard, search->goal);
}

static Ray *traced_ray(RlRegion *region, RlWanted goal, unsigned index) {
    Ray *ray = &region->rays[goal][index];
    if (ray->traced)
        return ray;
    Search search = {region, goal, index};
    RlBracket edge = {INFINITY, INFINITY};
    if (decodes_at(&search, log(FARTHEST)))
        edge = rl_bisect(decodes_at, &search, (RlBracket){log(NEAREST), log(FARTHEST)},
                         region->precision);
    ray->traced = true;
    ray->nearness = exp(-(edge.fails + edge.holds) / 2);
    ray->failing_radius = fmin(exp(edge.fails), 2 * log1p(STRONGEST));
    return ray;
}

static const Ray *ray_with_bit_errors(RlRegion *region, unsigned index) {
    Ray *ray = traced_ray(region, RL_INFORMATION_BITS, index);
    Search search = {region, RL_INFORMATION_BITS, index};
    for (unsigned step = 0; !ray->has_bit_errors && step <= STEPS; step++) {
        decodes_at(&search, log(ray->failing_radius * node(step, STEPS)));
        ray->bit_errors[step] = rl_predictor_bit_errors(region->predictor);
    }
    ray->has_bit_errors = true;
    return ray;
}

typedef struct {
    double radius;
    unsigned rays[2]; ///< on either side; the same if it lies on an axis
    double weight;    ///< of the second
} Place;

static Place locate(const RlRegion *region, const RlReception *heard) {
    const double later = region->intervals > 1 ? heard[1].snr : 0;
    const double x = log1p(fmin(heard[0].snr, STRONGEST)), y = log1p(fmin(later, STRONGEST));
    if (x == 0 || y == 0) {
        const unsigned axis = y == 0 ? 0 : region->sectors;
        return (Place){x + y, {axis, axis}, 0};
    }
    const double direction = y / (x + y);
    const unsigned ray =
        RL_MIN((unsigned)node_index(direction, region->sectors), region->sectors - 1);
    const double *ends = &region->directions[ray];
    return (Place){x + y, {ray, ray + 1}, (direction - ends[0]) / (ends[1] - ends[0])};
}

static double between(double first, double second, double weight) {
    return first + weight * (second - first);
}

static double margin_for(RlRegion *region, RlWanted goal, Place place) {
    const double first = traced_ray(region, goal, place.rays[0])->nearness;
    const double second = traced_ray(region, goal, place.rays[1])->nearness;
    return place.radius * between(first, second, place.weight) - 1;
}

/// A relay can encode from the information bits, or from the whole of slot 0.
static double margin(void *context, bool is_relay, const RlReception *heard) {
    const RlRegion *region = context;
    const Place place = locate(context, heard);
    const double of_information = margin_for(context, RL_INFORMATION_BITS, place);
    return is_relay && region->first_suffices
               ? fmax(of_information, margin_for(context, RL_FIRST_SLOT, place))
               : of_information;
}

static double bit_errors(void *context, const RlReception *heard) {
    const Place place = locate(context, heard);
    if (place.radius == 0)
        return 1; // with nothing heard every bit is erased, which counts as an error
    const Ray *first = ray_with_bit_errors(context, place.rays[0]);
    const Ray *second = ray_with_bit_errors(context, place.rays[1]);
    const double reach =
        between(1 / first->failing_radius, 1 / second->failing_radius, place.weight);
    const double index = node_index(fmin(1, place.radius * reach), STEPS);
    const unsigned step = RL_MIN((unsigned)index, STEPS - 1);
    return between(between(first->bit_errors[step], first->bit_errors[step + 1], index - step),
                   between(second->bit_errors[step], second->bit_errors[step + 1], index - step),
                   place.weight);
}

RlJudge rl_region_judge(RlRegion *region) {
    return (RlJudge){margin, bit_errors, region, false};
}
