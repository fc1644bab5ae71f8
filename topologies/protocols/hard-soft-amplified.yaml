# Three relays without a decoder (Gomadam and Jafar), on two hops of uncoded BPSK.
# Expect bit error rates of 0.1449, 0.1435 and 0.1856 at 0 dB: soft decisions are the best.
scheme:
  type: custom
  slots:
    - {from: s}
    - {from: r, send: hard}
code: {family: uncoded, k: 1000}
nodes: {s: {role: source}, r: {role: relay}, d: {role: destination}}
links:
  - {from: s, to: r, model: awgn}
  - {from: r, to: d, model: awgn}
sweep: {esn0_db: [-4, 0, 4, 8]}
stop: {frames: 1e4, frame_errors: 0}
cases:
  - name: hard
    set: {expect: [{at: 0, ber: {min: 0.1444, max: 0.1454}}]}
  - name: soft
    set: {scheme.slots.1.send: soft, expect: [{at: 0, ber: {min: 0.1430, max: 0.1440}}]}
  - name: amplified
    set: {scheme.slots.1.send: amplified, expect: [{at: 0, ber: {min: 0.1850, max: 0.1861}}]}
