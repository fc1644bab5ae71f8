# Opportunistic relaying (Bletsas, Shin and Win): of three relays, only the best one sends.
# Expect diversity 3 in two slots, whether it decodes or amplifies.
scheme:
  type: custom
  slots:
    - {from: s}
    - {from: [r1, r2, r3], pick: max-min}
code: {family: wimax, n: 576, rate: 1/2}
modulation: qpsk
crc: 16
nodes: {s: {role: source}, r1: {role: relay}, r2: {role: relay}, r3: {role: relay}, d: {role: destination}}
links:
  - {from: s, to: r1, model: qsf}
  - {from: s, to: r2, model: qsf}
  - {from: s, to: r3, model: qsf}
  - {from: r1, to: d, model: qsf}
  - {from: r2, to: d, model: qsf}
  - {from: r3, to: d, model: qsf}
sampling: importance
sweep: {esn0_db: [10, 20, 30]}
stop: {relative_error: 0.07, frame_errors: 0}
expect:
  - {at: 20, fer: {min: 9e-6, max: 2.8e-5}}
  - {at: 30, fer: {min: 9e-9, max: 2.2e-8}}
cases:
  - {name: decoding, set: {}}
  - {name: amplifying, set: {scheme.slots.1.send: amplified}}
