#include "net/parcel.h"

Wire__Header rl_parcel_header(RlParcel *parcel) {
    RlObservation *own = &parcel->header;
    Wire__Header header = WIRE__HEADER__INIT;
    header.length = own->format.length;
    header.shaped = own->format.shaped;
    header.gain = own->format.gain;
    header.amplifier_noise = own->format.noise_variance;
    header.antennas = own->antennas;
    header.raw = own->raw;
    header.n_fades = own->raw ? 0 : own->antennas;
    header.fades = own->fades;
    header.link_noise = own->noise_variance;
    header.decoded = parcel->report.decoded;
    header.forwarded = parcel->report.forwarded;
    header.claim = parcel->report.claim;
    header.relay_bits = parcel->report.bits;
    return header;
}

bool rl_parcel_take_header(RlParcel *parcel, const Wire__Header *header) {
    if (header->antennas > RL_MAX_ANTENNAS || header->relay_bits > 4 * RL_MAX_SLOT_BITS ||
        header->n_fades != (header->raw ? 0 : header->antennas))
        return false;
    parcel->header = (RlObservation){.format = {.length = header->length,
                                                .shaped = header->shaped,
                                                .gain = header->gain,
                                                .noise_variance = header->amplifier_noise},
                                     .antennas = header->antennas,
                                     .raw = header->raw,
                                     .noise_variance = header->link_noise};
    for (size_t a = 0; a < header->n_fades; a++)
        parcel->header.fades[a] = header->fades[a];
    parcel->report =
        (RlRelayReport){header->claim, header->relay_bits, header->decoded, header->forwarded};
    return true;
}

RlParcel rl_parcel_of_signal(const RlSignal *signal, uint8_t *packed) {
    const uint32_t length = signal->format.length;
    if (signal->bits)
        rl_bits_pack(signal->bits, length, packed);
    return (RlParcel){.header = {.format = signal->format},
                      .report = signal->report,
                      .bytes = signal->bits ? packed : (uint8_t *)signal->samples,
                      .size = rl_signal_size(length, !signal->bits)};
}
