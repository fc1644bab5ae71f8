"""Two schemes beside the outage limit, at a column's width: writes figure.pdf and figure.csv."""

import pathlib

import matplotlib.pyplot as plt  # type: ignore[import]

import relaylab

topology = pathlib.Path(__file__).parent.parent / "relay.yaml"
cases = [{"name": scheme, "set": {"scheme.type": scheme}}
         for scheme in ["decode-forward", "amplify-forward"]]
results = relaylab.load(topology, set={"cases": cases}).run()

plt.rc("font", size=8)
figure, ax = plt.subplots(figsize=(3.5, 2.6), layout="constrained")
results.plot(ax=ax, markersize=3)
relaylab.load(topology).theory().plot(ax=ax, label="decode-forward, outage", color="black")
ax.set_ylabel("frame error rate")
figure.savefig("figure.pdf")
results.to_pandas()[["name", "ebn0_db", "fer"]].to_csv("figure.csv", index=False)
