# 5G block error rates on AWGN, for a transport block of 4096 bits with five MCS, up to 256-QAM.
# Expect each curve to fall steeply, from about -4 dB for MCS 2 to 20 dB for the last.
scheme: {type: direct}
code: {family: nr-transport, payload: 4096, mcs: 2}
nodes:
  s: {role: source}
  d: {role: destination}
links:
  - {from: s, to: d, model: awgn}
stop: {frame_errors: 100, frames: 3000}
cases:
  - name: MCS 2, QPSK
    set:
      sweep.esn0_db: {from: -4.6, to: -4, step: 0.2}
      expect: [{at: -4.6, fer: {min: 0.3}}, {at: -4, fer: {max: 0.01}}]
  - name: MCS 9, QPSK
    set:
      code.mcs: 9
      sweep.esn0_db: {from: 2.6, to: 3.2, step: 0.2}
      expect: [{at: 2.6, fer: {min: 0.3}}, {at: 3.2, fer: {max: 0.01}}]
  - name: MCS 14, 16-QAM
    set:
      code.mcs: 14
      sweep.esn0_db: {from: 6.4, to: 7, step: 0.2}
      expect: [{at: 6.4, fer: {min: 0.3}}, {at: 7, fer: {max: 0.01}}]
  - name: MCS 22, 64-QAM
    set:
      code.mcs: 22
      sweep.esn0_db: {from: 12.8, to: 13.4, step: 0.2}
      expect: [{at: 12.8, fer: {min: 0.3}}, {at: 13.4, fer: {max: 0.01}}]
  - name: MCS 22 of table 2, 256-QAM
    set:
      code.mcs: 22
      code.table: 2
      sweep.esn0_db: {from: 19.4, to: 20, step: 0.2}
      expect: [{at: 19.4, fer: {min: 0.3}}, {at: 20, fer: {max: 0.01}}]
