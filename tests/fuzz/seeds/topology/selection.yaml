flows: {a: {from: s, to: d}, b: {from: r, to: d}}
code: {family: wimax, n: 576, rate: 1/2}
nodes: {s: {role: source}, r: {role: relay}, q: {role: relay, power: 2}, d: {role: destination}}
links:
  - {from: s, to: r, model: qsf, both_ways: true}
  - {from: s, to: q, model: qsf}
  - {from: r, to: d, model: awgn}
  - {from: q, to: d, model: qsf}
scheme:
  type: custom
  slots:
    - {from: s, of: a, part: [0, 3/4]}
    - {from: [r, q], of: a, pick: last-hop, else: {from: q, of: a, send: soft, heard: [0]}}
    - {from: r, of: [a, b], if: {link: s-r, min_db: 3}, else: {from: r, of: b}}
    - {from: r, of: b, send: bilayer, layer: 2, dv: 3, unless_decoded: d}
sweep: {ebn0_db: 8}
expect: [{flows: {a: {fer: {max: 1}}}}]
