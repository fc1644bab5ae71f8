# HARQ of up to four rounds with 64-QAM at rate 0.75, and a new Rayleigh fade in each round.
# Expect incremental redundancy to need about 5 dB less than chase combining for one error rate.
scheme:
  type: custom
  slots:
    - {from: s}
    - {from: s, unless_decoded: d}
    - {from: s, unless_decoded: d}
    - {from: s, unless_decoded: d}
code: {family: nr-transport, payload: 2024, mcs: 24}
nodes:
  s: {role: source}
  d: {role: destination}
links:
  - {from: s, to: d, model: block, symbols: slot}
sweep: {esn0_db: {from: 0, to: 15, step: 3}}
stop: {frame_errors: 100, frames: 5000}
cases:
  - name: chase combining
    set:
      expect: [{at: 9, fer: {min: 0.4}}]
  - name: incremental redundancy
    set:
      scheme.slots.1.rv: 2
      scheme.slots.2.rv: 3
      scheme.slots.3.rv: 1
      expect: [{at: 9, fer: {max: 0.1}}]
