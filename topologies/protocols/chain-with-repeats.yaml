# Three erasure hops, each of which repeats the packet once if the next node lacks a bit of it.
# Expect FER 1 - (1 - p^2)^(3 k) for the erasure rate p: 0.1088 at 0.02 with k = 96.
scheme:
  type: custom
  slots:
    - {from: s}
    - {from: s, unless_decoded: r1}
    - {from: r1}
    - {from: r1, unless_decoded: r2}
    - {from: r2}
    - {from: r2, unless_decoded: d}
code: {family: uncoded, k: 96}
crc: 16
nodes: {s: {role: source}, r1: {role: relay}, r2: {role: relay}, d: {role: destination}}
links:
  - {from: s, to: r1, model: bec}
  - {from: r1, to: r2, model: bec}
  - {from: r2, to: d, model: bec}
sweep: {erasure: [0.005, 0.01, 0.02, 0.05]}
stop: {frames: 4e4, frame_errors: 0}
expect:
  - {at: 0.02, fer: {min: 0.103, max: 0.115}}
  - {at: 0.05, fer: {min: 0.504, max: 0.524}}
