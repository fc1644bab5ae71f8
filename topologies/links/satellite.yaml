# A transparent satellite: it amplifies a clear uplink onto a downlink with a line of sight.
# Expect Rician fading with K = 10 dB to lose a hundred times fewer frames than Rayleigh at 16 dB.
scheme: {type: amplify-forward}
code: {family: nr, k: 1024, rate: 1/2}
modulation: qpsk
nodes:
  gateway: {role: source}
  satellite: {role: relay}
  terminal: {role: destination}
links:
  - {from: gateway, to: satellite, model: awgn, esn0_db: 20}
  - {from: satellite, to: terminal, model: qsf}
sweep: {esn0_db: {from: 4, to: 20, step: 4}}
sampling: importance
stop: {frame_errors: 0, relative_error: 0.1}
cases:
  - name: Rayleigh
    set: {expect: [{at: 16, fer: {min: 2e-2}}]}
  - name: Rician, K = 5 dB
    set: {links.satellite-terminal.rice_k_db: 5}
  - name: Rician, K = 10 dB
    set: {links.satellite-terminal.rice_k_db: 10, expect: [{at: 16, fer: {max: 2e-4}}]}
