# The multiple-access relay channel (Hausl and Dupraz): one relay sends the XOR of two sources' words.
# Expect diversity 2 for each in three slots, and fewer errors than if each link were decoded alone.
flows:
  a: {from: s1, to: d}
  b: {from: s2, to: d}
scheme:
  type: custom
  slots:
    - {from: s1, of: a}
    - {from: s2, of: b}
    - {from: r, of: [a, b]}
code: {family: wimax, n: 576, rate: 1/2}
modulation: qpsk
crc: 16
nodes: {s1: {role: source}, s2: {role: source}, r: {role: relay}, d: {role: destination}}
links:
  - {from: s1, to: d, model: qsf}
  - {from: s2, to: d, model: qsf}
  - {from: s1, to: r, model: qsf}
  - {from: s2, to: r, model: qsf}
  - {from: r, to: d, model: qsf}
sampling: importance
sweep: {esn0_db: [10, 20, 30]}
stop: {relative_error: 0.03, frame_errors: 0}
expect:
  - {at: 20, flows: {a: {fer: {min: 3.5e-4, max: 5.5e-4}}, b: {fer: {min: 3.5e-4, max: 5.5e-4}}}}
  - {at: 30, flows: {a: {fer: {min: 3.5e-6, max: 5.6e-6}}, b: {fer: {min: 3.5e-6, max: 5.6e-6}}}}
