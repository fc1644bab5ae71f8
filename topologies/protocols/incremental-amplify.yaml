# Incremental amplify-forward (Laneman, Tse and Wornell): the relay's slot is sent only if needed.
# Expect diversity 2 at nearly the rate of one slot: at 10 dB, theory's throughput is 0.902.
scheme:
  type: custom
  slots:
    - {from: s}
    - {from: r, send: amplified, unless_decoded: d}
code: {family: wimax, n: 576, rate: 1/2}
modulation: qpsk
nodes: {s: {role: source}, r: {role: relay}, d: {role: destination}}
links:
  - {from: s, to: d, model: qsf}
  - {from: s, to: r, model: qsf}
  - {from: r, to: d, model: qsf}
sweep: {esn0_db: [5, 10, 15, 20]}
stop: {frame_errors: 100}
expect:
  - {at: 10, throughput: {min: 0.84, max: 0.902}}
  - {at: 20, throughput: {min: 0.98}, fer: {max: 4e-4}}
