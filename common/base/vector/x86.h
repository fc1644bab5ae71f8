/// What AVX2 and AVX-512 define alike. `Native` is the intrinsics' integer vector, and X86() names
/// an intrinsic of that width.
#pragma once

/// A byte shuffle gives 0 for an index whose top bit is set.
enum { RL_TABLE_START = 0x70 };

RL_KERNEL_PART Bytes v_min(Bytes a, Bytes b) {
    return (Bytes)X86(min_epu8)((Native)a, (Native)b);
}

RL_KERNEL_PART Bytes v_max(Bytes a, Bytes b) {
    return (Bytes)X86(max_epu8)((Native)a, (Native)b);
}

RL_KERNEL_PART Bytes v_mean(Bytes a, Bytes b) {
    return (Bytes)X86(avg_epu8)((Native)a, (Native)b);
}

RL_KERNEL_PART Bytes v_add_up_to_255(Bytes a, Bytes b) {
    return (Bytes)X86(adds_epu8)((Native)a, (Native)b);
}

RL_KERNEL_PART Bytes v_subtract_down_to_0(Bytes a, Bytes b) {
    return (Bytes)X86(subs_epu8)((Native)a, (Native)b);
}

RL_KERNEL_PART Bytes v_abs(Bytes v) {
    return (Bytes)X86(abs_epi8)((Native)v);
}

RL_KERNEL_PART Bytes v_add_saturated(Bytes a, Bytes b) {
    return (Bytes)X86(adds_epi8)((Native)a, (Native)b);
}

RL_KERNEL_PART Bytes v_subtract_saturated(Bytes a, Bytes b) {
    return (Bytes)X86(subs_epi8)((Native)a, (Native)b);
}

/// Packing leaves four lanes of each input in every 16 bytes. This puts them in order.
RL_KERNEL_PART Bytes x86_order_packed(Native packed);

RL_KERNEL_PART Bytes v_narrow(const Ints v[4]) {
    return x86_order_packed(X86(packs_epi16)(X86(packs_epi32)((Native)v[0], (Native)v[1]),
                                             X86(packs_epi32)((Native)v[2], (Native)v[3])));
}

RL_KERNEL_PART Bytes v_narrow_unsigned(const Ints v[4]) {
    return x86_order_packed(X86(packus_epi16)(X86(packs_epi32)((Native)v[0], (Native)v[1]),
                                              X86(packs_epi32)((Native)v[2], (Native)v[3])));
}

RL_KERNEL_PART Words v_min_words(Words a, Words b) {
    return (Words)X86(min_epu32)((Native)a, (Native)b);
}

RL_KERNEL_PART Floats v_min_floats(Floats a, Floats b) {
    return X86(min_ps)(a, b);
}

RL_KERNEL_PART Floats v_max_floats(Floats a, Floats b) {
    return X86(max_ps)(a, b);
}

RL_KERNEL_PART Floats v_sqrt(Floats v) {
    return X86(sqrt_ps)(v);
}
