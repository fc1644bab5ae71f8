# The topology of the examples in c/ and python/: one relay, halfway, under Rayleigh fading.
# Expect a frame error rate of about 0.04 at 8 dB.
scheme: {type: decode-forward}
code: {family: wimax, n: 576, rate: 1/2}
nodes:
  s: {role: source}
  r: {role: relay}
  d: {role: destination}
links:
  - {from: s, to: d, model: qsf}
  - {from: s, to: r, model: qsf, distance: 0.5}
  - {from: r, to: d, model: qsf, distance: 0.5}
sweep: {ebn0_db: [0, 4, 8, 12]}
stop: {frame_errors: 50}
