"""Measured fades on the link from the source to the destination.

    python3 measured_channel.py [GAINS.npy]    complex gains, one for each frame
"""

import pathlib
import sys

import numpy as np
from numpy.typing import ArrayLike

import relaylab

if sys.argv[1:]:
    gains = np.load(sys.argv[1])
else:  # two paths that drift against each other stand in for a measurement
    gains = 1 + 0.5 * np.exp(2j * np.pi * 0.382 * np.arange(1000))
gains = gains / np.sqrt(np.mean(abs(gains) ** 2))


def measured(batch: relaylab.FadeBatch) -> ArrayLike:
    return np.asarray(gains[batch.frames % len(gains)])


lab = relaylab.load(pathlib.Path(__file__).parent.parent / "relay.yaml",
                    set={"sweep.ebn0_db": [4, 8], "stop.frames": 5000})
for ours, rayleigh in zip(lab.run(fades={"s-d": measured})["points"], lab.run()["points"]):
    print(f"{ours['ebn0_db']:2} dB: FER {ours['fer']:.4f} measured, {rayleigh['fer']:.4f} Rayleigh")
