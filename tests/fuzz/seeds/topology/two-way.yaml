flows: {a: {from: u1, to: u2}, b: {from: u2, to: u1}}
code: {family: wimax, n: 576, rate: 1/2}
nodes: {u1: {role: destination}, u2: {role: destination}, r: {role: relay}}
links: [{from: u1, to: r, model: qsf, both_ways: true}, {from: u2, to: r, model: qsf, both_ways: true}]
scheme: {type: custom, slots: [{together: [{from: u1, of: a}, {from: u2, of: b}]}, {from: r, of: [a, b]}]}
sweep: {ebn0_db: [10, 20]}
stop: {frames: 3000, frame_errors: 0}
