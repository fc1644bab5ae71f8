#include "design/program.h"

#include <glpk.h>
#include <math.h>

#include "base/error.h"
#include "plan/operations/compress/ensembles.h"

static void add_row(RlProgram *program, const double *weights, int kind, double bound) {
    // GLPK counts from 1. Weights that vanish beside the others only upset its pivoting.
    int columns[RL_PROGRAM_MAX_DEGREES + 1] = {0}, count = 0;
    double values[RL_PROGRAM_MAX_DEGREES + 1] = {0};
    for (uint32_t i = 0; i < program->count; i++) {
        if (fabs(weights[i]) > 1e-9) {
            columns[++count] = (int)i + 1;
            values[count] = weights[i];
        }
    }
    const int row = glp_add_rows(program->problem, 1);
    glp_set_mat_row(program->problem, row, count, columns, values);
    glp_set_row_bnds(program->problem, row, kind, bound, bound);
}

RlProgram rl_program_create(uint32_t lowest, uint32_t highest, RlGoal goal) {
    RlProgram program = {.problem = glp_create_prob()};
    for (uint32_t degree = lowest; degree < highest; degree += degree < 32 ? 1 : degree / 10) {
        RL_REQUIRE(program.count + 1 < RL_PROGRAM_MAX_DEGREES);
        program.degrees[program.count++] = degree;
    }
    program.degrees[program.count++] = highest;

    double ones[RL_PROGRAM_MAX_DEGREES];
    glp_set_obj_dir(program.problem, goal == RL_MOST_NODES ? GLP_MAX : GLP_MIN);
    glp_add_cols(program.problem, (int)program.count);
    for (uint32_t i = 0; i < program.count; i++) {
        glp_set_col_bnds(program.problem, (int)i + 1, GLP_LO, 0, 0);
        glp_set_obj_coef(program.problem, (int)i + 1, 1.0 / program.degrees[i]);
        ones[i] = 1;
    }
    add_row(&program, ones, GLP_FX, 1);
    return program;
}

void rl_program_at_most(RlProgram *program, const double *weights, double bound) {
    add_row(program, weights, GLP_UP, bound);
}

void rl_program_at_least(RlProgram *program, const double *weights, double bound) {
    add_row(program, weights, GLP_LO, bound);
}

static RlDegrees read_solution(const RlProgram *program) {
    double shares[RL_PROGRAM_MAX_DEGREES];
    for (uint32_t i = 0; i < program->count; i++)
        shares[i] = glp_get_col_prim(program->problem, (int)i + 1);
    return rl_degrees_rounded(program->degrees, shares, program->count);
}

RlDegrees rl_program_finish(RlProgram *program) {
    glp_smcp options;
    glp_init_smcp(&options);
    options.msg_lev = GLP_MSG_OFF;
    options.meth = GLP_DUALP;
    options.it_lim = 20000;
    const bool solved =
        glp_simplex(program->problem, &options) == 0 && glp_get_status(program->problem) == GLP_OPT;
    const RlDegrees degrees = solved ? read_solution(program) : (RlDegrees){0};
    glp_delete_prob(program->problem);
    program->problem = NULL;
    return degrees;
}
