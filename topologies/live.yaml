# IP both ways through a decode-forward relay, between the namespaces left and right; it needs root.
# Expect TCP to slow down as the direct link fades and the relay takes over, and ping to lose nothing.
name: live
scheme: {type: decode-forward, harq: true}
code: {family: wimax, n: 2304, rate: 1/2}
symbol_rate: 4e6
nodes:
  s: {role: source}
  r: {role: relay}
  d: {role: destination}
links:
  - {from: s, to: d, model: awgn}
  - {from: s, to: r, model: awgn, distance: 0.5}
  - {from: r, to: d, model: awgn, distance: 0.5}
sweep: {esn0_db: 2}
traffic:
  tun:
    s: {address: [10.88.0.1/24, "fd88::1/64"], netns: left}
    d: {address: [10.88.0.2/24, "fd88::2/64"], netns: right}
  seconds: 30
events:
  - {at: 3, until: 8, set: {links.s-d.gain_db: -15}}
  - {at: 10, until: 15, set: {links.s-d.gain_db: 0}}
expect:
  - {frame_errors: {max: 10}, traffic: {delay_p99_seconds: {max: 0.5}}}
