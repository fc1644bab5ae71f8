# A relay that serves a moving destination with 16-QAM, at three Doppler shifts.
# Expect far fewer errors at 2 kHz, where a slot meets several fades, and wider intervals at 20 Hz.
scheme: {type: decode-forward}
code: {family: wimax, n: 2304, rate: 1/2}
modulation: qpsk
interleaver: random
symbol_rate: 1e6
nodes:
  s: {role: source, position: [0, 0]}
  r: {role: relay, position: [0.5, 0.1], modulation: 16qam}
  d: {role: destination, position: [1, 0]}
links:
  - {from: s, to: d, model: doppler, hz: 20}
  - {from: s, to: r, model: qsf, rice_k_db: 10}
  - {from: r, to: d, model: doppler, hz: 20}
sweep: {esn0_db: {from: -2, to: 4, step: 2}}
stop: {frames: 5000, frame_errors: 0}
cases:
  - name: 20 Hz
    set: {expect: [{at: 4, fer: {min: 3e-2}}]}
  - name: 200 Hz
    set: {links.s-d.hz: 200, links.r-d.hz: 200}
  - name: 2 kHz
    set: {links.s-d.hz: 2000, links.r-d.hz: 2000, expect: [{at: 4, fer: {max: 6e-3}}]}
