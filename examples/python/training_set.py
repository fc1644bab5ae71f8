"""A training set for a learned receiver: writes training.npz, and fits the simplest one to it."""

import pathlib

import numpy as np

import relaylab

lab = relaylab.load(pathlib.Path(__file__).parent.parent / "relay.yaml")
batch = lab.frames(at=6, first=10**9, count=500)  # far from the frames of any run
heard = batch.heard["r"][0]
np.savez("training.npz", samples=heard.samples, fades=heard.fades, bits=batch.sent[0])

# Logistic regression learns the demapper: an LLR is a weight times the fade times the sample.
features, is_zero = (heard.fades * heard.samples).ravel(), batch.sent[0].ravel() == 0
weight = 0.0
for _ in range(15):
    belief = (1 + np.tanh(weight * features / 2)) / 2
    weight += features @ (is_zero - belief) / (features**2 @ (belief * (1 - belief)))
print(f"weight {weight:.3f} learned, {2 / heard.noise[0, 0]:.3f} exact")
