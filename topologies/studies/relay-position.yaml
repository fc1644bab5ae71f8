# Where to put the relay: the Eb/N0 that FER 1e-4 needs, against its distance from the source.
# Expect the least, about 21 dB, halfway, and 1 dB more near either end.
scheme: {type: decode-forward}
code: {family: wimax, n: 576, rate: 1/2}
crc: 16
nodes:
  s: {role: source}
  r: {role: relay}
  d: {role: destination}
links:
  - {from: s, to: d, model: qsf}
  - {from: s, to: r, model: qsf}
  - {from: r, to: d, model: qsf}
sampling: importance
sweep: {ebn0_db: [10, 30], target: {fer: 1e-4}}
stop: {relative_error: 0.05, frame_errors: 0}
expect:
  - {required: {min: 20.3, max: 22.7}}
cases:
  - {name: at 0.1, x: 0.1, set: {links.s-r.distance: 0.1, links.r-d.distance: 0.9}}
  - {name: at 0.3, x: 0.3, set: {links.s-r.distance: 0.3, links.r-d.distance: 0.7}}
  - {name: at 0.5, x: 0.5, set: {links.s-r.distance: 0.5, links.r-d.distance: 0.5}}
  - {name: at 0.7, x: 0.7, set: {links.s-r.distance: 0.7, links.r-d.distance: 0.3}}
  - {name: at 0.9, x: 0.9, set: {links.s-r.distance: 0.9, links.r-d.distance: 0.1}}
