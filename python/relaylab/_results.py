"""The results of a run, or of theory."""

import json
from collections.abc import Iterator
from typing import Any

from ._arrays import optional
from ._library import BadValue, Path, c_string, check, lib

_AXES = {"ebn0_db": "$E_b/N_0$ (dB)", "esn0_db": "$E_s/N_0$ (dB)",
         "erasure": "erasure probability", "crossover": "crossover probability"}
_TITLES = {"fer": "frame error rate", "ber": "bit error rate", "outage": "outage probability"}


def _columns(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A point's numbers, named as in results.csv."""
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _columns(value, f"{prefix}{key}_")
        elif key.endswith("_ci95"):
            yield from zip((f"{prefix}{key}_low", f"{prefix}{key}_high"), value)
        elif not isinstance(value, list):
            yield prefix + key, value


class Results(dict[str, Any]):
    """The document of results.json, as a dictionary."""

    def _cases(self) -> list[dict[str, Any]]:
        return list(self.get("cases", [self]))

    def save(self, folder: Path) -> None:
        """Writes results.json and results.csv. It refuses a folder that holds results."""
        check(lib.relaylab_save(json.dumps(self).encode(), c_string(folder, "the folder")))

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each point of each case."""
        return optional("pandas", "to_pandas()").DataFrame([
            {**{key: case[key] for key in ("name", "x", "curve") if key in case},
             **dict(_columns(point))} for case in self._cases() for point in case["points"]])

    def plot(self, y: str | None = None, ax: Any = None, **style: Any) -> Any:
        """Draws a field of the points against the sweep, or against the cases' `x` if each has one
        point, and returns matplotlib's axes. By default it is `fer` with its interval; for theory,
        `outage`. `style` goes to `errorbar`."""
        y = y or ("outage" if self._cases()[0].get("theory") else "fer")
        curves: dict[str, list[tuple[float, dict[str, Any]]]] = {}
        title = ""
        for case in self._cases():
            key = next((key for key in _AXES if key in case["topology"].get("sweep", {})), "")
            by_case = "x" in case and len(case["points"]) == 1
            title = case.get("x_title", "x") if by_case else _AXES.get(key, "")
            curves.setdefault(case.get("curve", self["name"]) if by_case else case["name"],
                              []).extend(
                (case["x"] if by_case else point.get(key, 0), point)
                for point in case["points"] if point.get(y) is not None)
        if not any(curves.values()):
            raise BadValue(f"no point of these results has '{y}'")
        ax = ax or optional("matplotlib.pyplot", "plot()").gca()
        is_rate = y.startswith(("fer", "ber", "outage"))
        look = {"linestyle": "--"} if self._cases()[0].get("theory") else {"marker": "o"}
        for name, points in curves.items():
            shown = sorted(((x, point[y], *point.get(f"{y}_ci95", [point[y]] * 2))
                            for x, point in points if point[y] > 0 or not is_rate))
            bars = [[max(value - low, 0) for _, value, low, _ in shown],
                    [max(high - value, 0) for _, value, _, high in shown]]
            ax.errorbar([row[0] for row in shown], [row[1] for row in shown],
                        bars if any(bars[1]) else None,
                        **{"label": name.replace("$", r"\$"), **look, **style})
        ax.set(xlabel=title, ylabel=_TITLES.get(y, y), yscale="log" if is_rate else "linear")
        ax.grid(True, which="both", alpha=0.3)
        ax.legend()
        return ax
