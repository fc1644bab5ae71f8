# A relay that decodes if it can, and otherwise amplifies, beside the two schemes that it mixes.
# Expect diversity 2 from all three, and the lowest error rate from the mixture.
scheme:
  type: custom
  slots:
    - {from: s}
    - {from: r, else: {from: r, send: amplified}}
code: {family: wimax, n: 576, rate: 1/2}
modulation: qpsk
crc: 16
nodes: {s: {role: source}, r: {role: relay}, d: {role: destination}}
links:
  - {from: s, to: d, model: qsf}
  - {from: s, to: r, model: qsf}
  - {from: r, to: d, model: qsf}
sampling: importance
sweep: {esn0_db: [10, 20, 30]}
stop: {relative_error: 0.04, frame_errors: 0}
cases:
  - name: decode or amplify
    set: {expect: [{at: 20, fer: {min: 1.2e-4, max: 1.9e-4}}]}
  - name: amplify-forward
    set: {scheme: {type: amplify-forward}, expect: [{at: 20, fer: {min: 1.3e-4, max: 2e-4}}]}
  - name: decode-forward
    set: {scheme: {type: decode-forward, fallback: silence}, expect: [{at: 20, fer: {min: 1.8e-4, max: 2.8e-4}}]}
