"""LDPC codes on relay channels: run a topology, and put functions of your own into it.

    lab = relaylab.load("decode-forward.yaml", set={"stop.frames": 10000})
    results = lab.run()

Arrays have a row for each frame. Bits are 0 and 1, and an LLR is positive for 0.
"""

from ._code import Code, Decoded
from ._frames import Frames, Received
from ._functions import FadeBatch, Heard, Progress, Words
from ._lab import Lab, load
from ._library import Error, version as _version
from ._results import Results
from ._serve import serve

__version__ = _version()
__all__ = ["Code", "Decoded", "Error", "FadeBatch", "Frames", "Heard", "Lab", "Progress",
           "Received", "Results", "Words", "load", "serve"]
