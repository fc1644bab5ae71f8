# Where to put the relay: the Eb/N0 that FER 1e-4 needs, against its distance from the source.
# Expect the least, about 21 dB, halfway, and 1 dB more near either end.
scheme: {type: decode-forward}
code: {family: wimax, n: 576, rate: 1/2}
crc: 16
nodes:
  s: {role: source, position: [0, 0]}
  r: {role: relay}
  d: {role: destination, position: [1, 0]}
links:
  - {from: s, to: d, model: qsf}
  - {from: s, to: r, model: qsf}
  - {from: r, to: d, model: qsf}
sampling: importance
sweep: {ebn0_db: [10, 30], target: {fer: 1e-4}}
stop: {relative_error: 0.05, frame_errors: 0}
expect:
  - {required: {min: 20.3, max: 22.7}}
grid:
  nodes.r.position: [[0.1, 0], [0.3, 0], [0.5, 0], [0.7, 0], [0.9, 0]]
