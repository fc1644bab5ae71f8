# Where should a relay decode, amplify or compress, in a slot half as long as the source's?
# Expect decoding to need the least Es/N0 up to 0.6 of the way, and compressing from 0.8 to 1.
scheme: {type: custom, slots: [{from: s, part: [0, 2/3]}]}
code: {family: nr, k: 3520, n: 6336}
nodes:
  s: {role: source, position: [0, 0]}
  r: {role: relay}
  d: {role: destination, position: [1, 0]}
links:
  - {from: s, to: d, model: awgn}
  - {from: s, to: r, model: awgn}
  - {from: r, to: d, model: awgn}
sweep: {esn0_db: [-5, 3], target: {fer: 1e-2}}
stop: {frame_errors: 20}
grid:
  nodes.r.position: [[0.2, 0.1], [0.4, 0.1], [0.6, 0.1], [0.8, 0.1], [1, 0.1], [1.2, 0.1]]
cases:
  - name: no relay
    set:
      nodes.r: null
      links.s-r: null
      links.r-d: null
      expect: [{required: {min: 2.2, max: 2.5}}]
  - name: decode
    set:
      scheme.slots:
        - {from: s, part: [0, 2/3]}
        - {from: r, part: [2/3, 1]}
      expect: [{required: {min: -2.8, max: 2.5}}]
  - name: amplify
    set:
      scheme.slots:
        - {from: s, part: [0, 2/3]}
        - {from: r, send: amplified, part: [0, 1/2]}
      expect: [{required: {min: 0.6, max: 1.6}}]
  - name: compress
    set:
      scheme.slots:
        - {from: s, part: [0, 2/3]}
        - {from: r, send: compressed, symbols: 2112, relay_code: {family: nr, k: 1936, n: 2112}}
      expect: [{required: {min: -1.1, max: 2.2}}]
