# Two nodes exchange words through a relay: by routing, by XOR, and by XOR on the air (Zhang, Liew and Lam).
# Expect throughputs of 1/4, 1/3 and 1/2 at high SNR. Uncoded, the XOR's bit error rate is 1.75e-2 at 4 dB.
flows:
  ab: {from: a, to: b}
  ba: {from: b, to: a}
scheme:
  type: custom
  slots:
    - together: [{from: a, of: ab}, {from: b, of: ba}]
    - {from: r, of: [ab, ba]}
code: {family: wimax, n: 576, rate: 1/2}
nodes: {a: {role: source}, r: {role: relay}, b: {role: destination}}
links:
  - {from: a, to: r, model: awgn, both_ways: true}
  - {from: b, to: r, model: awgn, both_ways: true}
sweep: {esn0_db: {from: -2, to: 2, step: 1}}
stop: {frames: 2000, frame_errors: 200}
cases:
  - name: four slots
    set:
      scheme.slots: [{from: a, of: ab}, {from: b, of: ba}, {from: r, of: ab}, {from: r, of: ba}]
      expect: [{at: 2, throughput: {min: 0.249, max: 0.25}}]
  - name: three slots
    set:
      scheme.slots: [{from: a, of: ab}, {from: b, of: ba}, {from: r, of: [ab, ba]}]
      expect: [{at: 2, throughput: {min: 0.332, max: 0.334}}]
  - name: two slots
    set: {expect: [{at: 2, throughput: {min: 0.498, max: 0.5}}]}
  - name: the uncoded XOR
    set:
      code: {family: uncoded, k: 1000}
      scheme.slots.1.send: hard
      links:
        - {from: a, to: r, model: awgn}
        - {from: b, to: r, model: awgn}
        - {from: r, to: a, model: ideal}
        - {from: r, to: b, model: ideal}
      sweep.esn0_db: [0, 4, 8]
      stop.frame_errors: 0
      expect: [{at: 4, ber: {min: 1.71e-2, max: 1.79e-2}}]
