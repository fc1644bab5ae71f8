# Coded cooperation (Hunter, Sanayei and Nosratinia): two users send each other's second half.
# Expect diversity 2 for each, and fewer errors if one fade serves both directions between them.
flows:
  a: {from: u1, to: d}
  b: {from: u2, to: d}
scheme:
  type: custom
  slots:
    - {from: u1, of: a, part: [0, 1/2]}
    - {from: u2, of: b, part: [0, 1/2]}
    - {from: u1, of: b, part: [1/2, 1], else: {from: u1, of: a, part: [1/2, 1]}}
    # u2 has heard the last slot too. As in the paper, it helps only if the first half could suffice.
    - {from: u2, of: a, part: [1/2, 1], if: {link: u1-u2, min_db: 0}, else: {from: u2, of: b, part: [1/2, 1]}}
code:                         # of rate 1/4; either half gives the message
  family: root-protograph
  k: 288
  base: [[1, 0, 2, 3], [2, 3, 1, 0]]
  frame_base: [[3, 2, 1, 0], [2, 1, 1, 2]]
modulation: qpsk
crc: 16
nodes: {u1: {role: source}, u2: {role: source}, d: {role: destination}}
links:
  - {from: u1, to: d, model: qsf}
  - {from: u2, to: d, model: qsf}
  - {from: u1, to: u2, model: qsf, both_ways: true}
sampling: importance
sweep: {esn0_db: [10, 20, 30]}
stop: {relative_error: 0.05, frame_errors: 0}
expect:
  - {at: 20, flows: {a: {fer: {min: 1.5e-4, max: 6e-4}}, b: {fer: {min: 1.5e-4, max: 6e-4}}}}
  - {at: 30, flows: {a: {fer: {min: 1.5e-6, max: 6e-6}}, b: {fer: {min: 1.5e-6, max: 6e-6}}}}
cases:
  - {name: one fade, set: {}}
  - name: two fades
    set:
      links:
        - {from: u1, to: d, model: qsf}
        - {from: u2, to: d, model: qsf}
        - {from: u1, to: u2, model: qsf}
        - {from: u2, to: u1, model: qsf}
