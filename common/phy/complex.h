/// Complex numbers spelt out, since C's own leave the order of operations to the compiler.
#pragma once

typedef struct {
    double re, im;
} RlComplex;

static inline RlComplex rl_complex_add(RlComplex a, RlComplex b) {
    return (RlComplex){a.re + b.re, a.im + b.im};
}

static inline RlComplex rl_complex_scale(RlComplex a, double factor) {
    return (RlComplex){a.re * factor, a.im * factor};
}

static inline RlComplex rl_complex_multiply(RlComplex a, RlComplex b) {
    return (RlComplex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline RlComplex rl_complex_conjugate(RlComplex a) {
    return (RlComplex){a.re, -a.im};
}

/// The square of the magnitude.
static inline double rl_complex_power(RlComplex a) {
    return a.re * a.re + a.im * a.im;
}
