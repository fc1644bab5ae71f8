"""`relaylab report`: what its figures show, and that names stay text."""

import csv
import html
import json
import math
import os
import random
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy
import pytest

from harness import (counts, direct, document, frames, link, points, relayed, relaylab,
                     with_topology)

SVG = "{http://www.w3.org/2000/svg}"
HOSTILE = '=1+1, </text></pre><script>document.title="run"</script> & <img src=x> \'é'
ONE_BIT = {"family": "uncoded", "k": 1}


def results(folder, topology):
    with_topology("run", topology, "--in-process", "--out", folder)
    return folder


@pytest.fixture(scope="module")
def fading(tmp_path_factory):
    topology = relayed(name=HOSTILE, sweep={"ebn0_db": [0, 5, 10, 40]}, stop=frames(500))
    topology = json.loads(json.dumps(topology).replace('"r"', '"<b>r&"'))
    return results(tmp_path_factory.mktemp("fading"), topology)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    cases = [{"name": f"{k} bits, {gain} dB", "x": gain, "curve": f"{k} bits",
              "set": {"code.k": k, "links.s-d.gain_db": gain}}
             for k in (1, 20) for gain in (4, 0, 2)]
    return results(tmp_path_factory.mktemp("study"), direct(
        "awgn", ONE_BIT, sweep={"ebn0_db": [-9, 12], "target": {"fer": 0.05}}, cases=cases))


def output(*command, **options):
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                          errors="replace", check=True, timeout=120, **options).stdout


def saved(folder):
    return json.loads((folder / "results.json").read_text())


def figure(tmp_path, *arguments):
    relaylab("report", *arguments, "-o", tmp_path / "figure.svg")
    return ElementTree.parse(tmp_path / "figure.svg").getroot()


def of_class(root, name):
    return [element for element in root.iter() if element.get("class") == name]


def vertices(path):
    return [(float(x), float(y)) for x, y in re.findall(r"[ML](\S+) ([-\d.]+)", path.get("d"))]


def texts(root, role=None):
    return ["".join(element.itertext()) for element in root.iter(f"{SVG}text")
            if role in (None, element.get("class"))]


def frame(root):
    """Its left, top, right and bottom."""
    corners = vertices(of_class(root, "frame")[0])
    return *corners[0], *corners[2]


def value_at(root, axis, place):
    """What a reader would take from the labelled ticks: on a logarithmic axis, the exponent."""
    index = "xy".index(axis)
    places = [ends[0][index] for ends in map(vertices, of_class(root, "tick"))
              if ends[0][index] == ends[1][index]]
    values = [float((label[-1].text if len(label) else label.text).replace("−", "-"))
              for label in of_class(root, f"{axis}-label")]
    return values[0] + (values[-1] - values[0]) * (place - places[0]) / (places[-1] - places[0])


def markers(root):
    """The middle of each."""
    outlines = [vertices(marker) if marker.get("d") else [(marker.get("cx"), marker.get("cy"))]
                for marker in of_class(root, "marker")]
    return [tuple(numpy.mean(numpy.array(outline, float), axis=0)) for outline in outlines]


def rows_of(tmp_path, *arguments):
    relaylab("report", *arguments, "-o", tmp_path / "table.csv")
    return list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))


def test_rates_stand_on_a_logarithmic_axis_with_intervals_and_an_arrow(tmp_path, fading):
    root = figure(tmp_path, fading)
    line, = of_class(root, "measured")
    assert [10 ** value_at(root, "y", y) for _, y in vertices(line)] == pytest.approx(
        [point["fer"] for point in saved(fading)["points"][:3]], rel=0.002)
    assert len(of_class(root, "interval")) == 3
    assert len(of_class(root, "arrow")) == 2  # one is the legend's
    assert HOSTILE in texts(root)


def test_the_outage_curve_lies_below_the_measured_one(tmp_path, fading):
    root = figure(tmp_path, fading)
    outage, = map(dict, map(vertices, of_class(root, "theory")))
    assert all(outage[x] > y for x, y in vertices(of_class(root, "measured")[0]))


@pytest.mark.parametrize("arguments, meanings", [
    ([], ["outage probability"]), (["--no-theory"], []), (["--theory", "none"], []),
    (["--theory", "predicted"], ["predicted by EXIT analysis"]),
    (["--theory", "all"], ["outage probability", "predicted by EXIT analysis"])])
def test_only_the_chosen_theory_is_drawn(tmp_path, fading, arguments, meanings):
    root = figure(tmp_path, fading, *arguments)
    assert texts(root, "legend")[1:-1] == meanings
    assert len(of_class(root, "theory")) == len(meanings)


def test_without_fades_theory_is_the_limit_and_the_threshold(tmp_path):
    root = figure(tmp_path, results(tmp_path / "awgn", direct(sweep={"ebn0_db": [1, 2]},
                                                              stop=frames(100))), "--theory", "all")
    limit, threshold = (vertices(path)[0][0] for path in of_class(root, "theory"))
    assert limit < threshold < vertices(of_class(root, "measured")[0])[0][0]


def test_a_study_of_targets_is_drawn_as_what_is_required_against_x(tmp_path, study):
    root = figure(tmp_path, study, "--x-title", "gain")
    assert {"Eb/N0 (dB) for FER 0.05", "gain", "1 bits", "20 bits"} <= set(texts(root))
    short, long = (vertices(path) for path in of_class(root, "measured"))
    assert short == sorted(short) and len(short) == 3
    assert short[0][1] < short[1][1] < short[2][1]
    assert all(low[1] > high[1] for low, high in zip(short, long))


def test_a_case_that_missed_its_target_is_named(tmp_path):
    folder = results(tmp_path, direct(
        "awgn", ONE_BIT, sweep={"ebn0_db": [-9, 12], "target": {"fer": 0.05}},
        cases=[{"name": f"{x} dB", "x": x, "set": {"links.s-d.gain_db": x}} for x in (0, -40)]))
    done = relaylab("report", folder, "-o", tmp_path / "page.html")
    assert "'-40 dB' did not find its target" in done.stderr and "'0 dB'" not in done.stderr
    assert (tmp_path / "page.html").read_text().count("target was not found") == 1


def test_curves_differ_without_their_colours(tmp_path, study):
    root = figure(tmp_path, study, "--y", "ber", "--x", "esn0_db")
    outlines = [(numpy.array(vertices(key) if key.get("d") else [(0, 0)]), key.get("fill"))
                for key in of_class(root, "key-marker")]
    assert len({(str(numpy.round(outline - outline[0])), fill == "#ffffff")
                for outline, fill in outlines}) == 6
    assert {"Bit error rate", "Es/N0 (dB)"} <= set(texts(root))


def test_throughput_has_a_linear_axis(tmp_path, fading):
    heights = [y for _, y in vertices(of_class(figure(tmp_path, fading, "--y", "throughput"),
                                               "measured")[0])]
    values = [point["throughput"] for point in saved(fading)["points"]]
    assert (heights[1] - heights[0]) / (heights[3] - heights[0]) == pytest.approx(
        (values[1] - values[0]) / (values[3] - values[0]), abs=0.01)


def test_the_table_has_a_row_for_each_point_of_each_input(tmp_path, fading, study):
    relaylab("report", fading, study / "results.json", "-o", tmp_path / "new" / "table.csv")
    rows = list(csv.DictReader((tmp_path / "new" / "table.csv").read_text().splitlines()))
    cases = saved(study)["cases"]
    expected = saved(fading)["points"] + [point for case in cases for point in case["points"]]
    assert [float(row["fer"]) for row in rows] == [point["fer"] for point in expected]
    assert (rows[0]["name"], rows[0]["required"]) == ("'" + HOSTILE, "")
    assert float(rows[-1]["required"]) == cases[-1]["required"]["value"]


def test_the_table_has_the_theory_of_each_point(tmp_path, fading):
    theory = document("theory", saved(fading)["topology"])["points"]
    assert [(float(row["outage"]), float(row["predicted_fer"])) for row in rows_of(tmp_path, fading)
            ] == [(point["outage"], point["fer"]) for point in theory]
    assert "outage" not in rows_of(tmp_path, fading, "--theory", "none")[0]


@pytest.mark.parametrize("arguments, size", [
    ([], (88 / 25.4 * 72, None)), (["--width", "3.5in", "--height", "7cm"], (252, 7 / 2.54 * 72)),
    (["--width", "180", "--height", "150pt"], (180 / 25.4 * 72, 150))])
def test_a_figure_has_the_size_that_is_asked_for(tmp_path, fading, arguments, size):
    root = figure(tmp_path, fading, "--no-theory", *arguments)
    relaylab("report", fading, "--no-theory", *arguments, "-o", tmp_path / "figure.pdf")
    page = re.search(r"Page size: +(\S+) x (\S+)", output("pdfinfo", tmp_path / "figure.pdf"))
    drawn = [float(root.get(key).removesuffix("pt")) for key in ("width", "height")]
    assert drawn == pytest.approx([size[0], size[1] or drawn[1]], abs=0.01)
    assert list(map(float, page.groups())) == pytest.approx(drawn, abs=0.01)


def test_the_pdf_keeps_names_as_text_in_embedded_fonts(tmp_path, fading):
    relaylab("report", fading, "--no-theory", "--width", "20cm", "-o", tmp_path / "figure.pdf")
    assert HOSTILE in output("pdftotext", tmp_path / "figure.pdf", "-")
    fonts = output("pdffonts", tmp_path / "figure.pdf").splitlines()[2:]
    assert fonts and all("Type 3" not in font and font.split()[-5] == "yes" for font in fonts)


def test_no_marker_sits_on_the_frame_or_under_the_legend(tmp_path, fading):
    draw = random.Random(1)
    for _ in range(25):
        result = saved(fading)
        for point in result["points"]:
            rate = draw.choice([0, 1, 10 ** -draw.randrange(9), 10 ** draw.uniform(-8, 0)])
            point.update(ebn0_db=draw.randrange(-3, 9) * 2.5, fer=rate, throughput=1 - rate,
                         fer_ci95=[rate / 2, min(1, rate * 2) or 1e-3])
        (tmp_path / "drawn.json").write_text(json.dumps({**result, "name": "short"}))
        root = figure(tmp_path, tmp_path / "drawn.json", "--no-theory",
                      "--y", draw.choice(["fer", "throughput"]))
        left, top, right, bottom = frame(root)
        assert len(markers(root)) >= 3
        for x, y in markers(root):
            assert left + 4 < x < right - 4 and top + 4 < y < bottom - 4
            for corners in map(vertices, of_class(root, "legend-box")):
                assert not (corners[0][0] < x < corners[2][0] and corners[0][1] < y < corners[2][1])


def test_ranges_are_the_ends_of_the_frame_and_cut_what_is_outside(tmp_path, fading):
    root = figure(tmp_path, fading, "--x-range", "-1:7.5", "--y-range", "1e-4,0.5")
    left, top, right, bottom = frame(root)
    assert [value_at(root, "x", left), value_at(root, "x", right), value_at(root, "y", bottom),
            value_at(root, "y", top)] == pytest.approx([-1, 7.5, -4, math.log10(0.5)], abs=0.005)
    assert [value_at(root, "x", x) for x, _ in markers(root)] == pytest.approx([5], abs=0.005)
    line = vertices(of_class(root, "measured")[0])
    assert (line[0][1], line[-1][0]) == (top, right)


def test_cases_are_chosen_by_name_curve_or_pattern(tmp_path, study):
    root = figure(tmp_path, study, "--case", "20 bits")
    assert (texts(root, "legend"), len(markers(root))) == (["20 bits"], 3)
    rows = rows_of(tmp_path, study, "--case", "*, 4 dB", "--case", "1 bits, 0 dB")
    assert {row["name"] for row in rows} == {"1 bits, 4 dB", "20 bits, 4 dB", "1 bits, 0 dB"}


def test_two_runs_of_a_study_make_separate_curves(tmp_path, study):
    assert len(of_class(figure(tmp_path, study, study / "results.json"), "measured")) == 4


@pytest.mark.parametrize("sweep, arguments", [
    ({"ebn0_db": [-9, 12], "target": {"fer": 0.05}}, ["--y", "required"]), ({"ebn0_db": 0}, [])])
def test_named_cases_get_named_ticks(tmp_path, sweep, arguments):
    names = ["one bit", "a name that is too long to lie flat", "3"]
    cases = [{"name": name, "set": {"code.k": k + 1}} for k, name in enumerate(names)]
    root = figure(tmp_path, results(tmp_path, direct("awgn", ONE_BIT, sweep=sweep, cases=cases)),
                  *arguments)
    assert texts(root, "x-label") == names
    assert [x for x, _ in markers(root)] == pytest.approx(
        [float(label.get("x")) for label in of_class(root, "x-label")], abs=0.01)


def test_theory_is_drawn_alone_under_its_names(tmp_path):
    topology = direct("qsf", sweep={"ebn0_db": [0, 40], "target": {"fer": 0.01}},
                      grid={"links.s-d.gain_db": [0, 3, 6], "code.rate": ["1/2", "5/6"]})
    cases = document("theory", topology, "--out", tmp_path)["cases"]
    root = figure(tmp_path, tmp_path)
    assert texts(root, "legend") == ["rate = 1/2", "rate = 5/6", "outage limit"]
    assert texts(root, "x-title") == ["Gain of s-d (dB)"] and not of_class(root, "measured")
    assert [value_at(root, "y", y) for _, y in markers(root)] == pytest.approx(
        [case["required"]["value"] for case in cases], abs=0.005)
    assert len(of_class(figure(tmp_path, tmp_path, "--y", "ber", "--x", "ebn0_db"), "theory")) == 6
    row = rows_of(tmp_path, tmp_path)[0]
    assert "fer" not in row and float(row["predicted_fer"]) == cases[0]["points"][0]["fer"]
    relaylab("report", tmp_path, "-o", tmp_path / "page.html")
    assert "Theory, without a simulation" in (tmp_path / "page.html").read_text()


def test_each_flow_has_a_curve(tmp_path):
    folder = results(tmp_path, {
        "name": "two users", "code": {"family": "uncoded", "k": 10}, "sweep": {"ebn0_db": [0, 10]},
        "nodes": {"u": {"role": "source"}, "v": {"role": "source"}, "d": {"role": "destination"}},
        "flows": {"a": {"from": "u", "to": "d"}, "b": {"from": "v", "to": "d"}},
        "links": [link("u", "d"), link("v", "d", gain_db=-6)],
        "scheme": {"type": "custom",
                   "slots": [{"from": "u", "of": "a"}, {"from": "v", "of": "b"}]}})
    root = figure(tmp_path, folder, "--no-theory", "--y", "ber")
    assert texts(root, "legend") == ["flow a", "flow b"]
    assert [10 ** value_at(root, "y", y) for _, y in markers(root)] == pytest.approx(
        [point["flows"][flow]["ber"] for flow in "ab" for point in saved(folder)["points"]],
        rel=0.002)
    root = figure(tmp_path, folder, "--no-theory", "--flow", "b", "--flow", "total")
    assert texts(root, "legend") == ["two users", "flow b"]
    relaylab("report", folder, "--no-theory", "-o", tmp_path / "page.html")
    places = re.findall(r'class="node".*?translate\((.*?)\)', (tmp_path / "page.html").read_text())
    assert len(set(places)) == 3


@pytest.mark.parametrize("text, name", [
    ("2,0.1\n7.5,1e-3\n", "paper"), ("\ufeffebn0_db,fer\r\n2,0.1\r\n7.5,0.001\r\n\r\n", "paper"),
    ("# read off figure 4\n  2   0.1\n7.5 1e-3", "paper"),
    ("Figure 4\n\nSNR;Their code;\n2;0,1;\n7,5;1,0E-03;\n;;\n", "Their code"),
    ('"x"\t"a, ""b"""\r2\t0.1\r5\t\r7.5\t0.001\r', 'a, "b"'),
    (",SNR,theirs\n0,2,0.1\n1,7.5,0.001\n", "theirs"),
    ("name,frames,fer,ebn0_db\nold,10,0.001,7.5\nold,10,0.1,2\n", "old")])
def test_a_curve_of_ones_own_is_added(tmp_path, fading, text, name):
    (tmp_path / "paper.csv").write_text(text, newline="")
    root = figure(tmp_path, fading, "--no-theory", "--add", tmp_path / "paper.csv")
    assert texts(root, "legend")[1] == name
    assert [value for x, y in vertices(of_class(root, "measured")[1])
            for value in (value_at(root, "x", x), value_at(root, "y", y))] == pytest.approx(
                [2, -1, 7.5, -3], abs=0.01)


@pytest.mark.parametrize("text, message", [
    ("", "no curve in it"), ("x,y\n1,0.1\n2,much\n", ":3:1: 'much' is no number"),
    ("1,5,0,1\n", "needs a header"), ("x,y\n1,5,0,1\n", "put semicolons"),
    ("1,000;0,1\n", "decimals or thousands"), ("1,-3\n", "not its logarithm"),
    ("x,y\n1,0.1\n,0.2\n", "has no x"), ("1\0,\0", "no text in UTF-8")])
def test_a_bad_curve_is_refused(tmp_path, fading, text, message):
    (tmp_path / "paper.csv").write_text(text)
    assert message in relaylab("report", fading, "--no-theory", "--add", "paper.csv", "-o", "a.svg",
                               cwd=tmp_path, status=2).stderr


def test_pgfplots_gets_the_data_in_the_axes_units(tmp_path, fading):
    relaylab("report", fading, "--no-theory", "-o", tmp_path / "figure.tex")
    text = (tmp_path / "figure.tex").read_text()
    assert "xlabel={$E_b/N_0$ (dB)}" in text
    bars = re.findall(r"\((\S+),(\S+)\) \+= \(0,(\S+)\) -= \(0,(\S+)\)", text)
    assert numpy.array(bars, float) == pytest.approx(numpy.array(
        [(point["ebn0_db"], point["fer"], point["fer_ci95"][1] - point["fer"],
          point["fer"] - point["fer_ci95"][0]) for point in saved(fading)["points"][:3]]), rel=1e-5)


# A column of 88 mm, in a document with other fonts than the figure's own preamble has.
PAPER = r"""\documentclass{article}\usepackage[T1]{fontenc}\usepackage{times}\usepackage{pgfplots}
\setlength{\textwidth}{88.1mm}
\begin{document}\begin{figure}\centering\input{figure}\caption{Before the end}\end{figure}
The end\end{document}"""


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("arguments", [[], ["--x", "case"], ["--y-range", "0.2:0.3"]])
def test_latex_compiles_the_figure_and_names_stay_text(tmp_path, fading, arguments):
    names = [r"\input{x} 5% & #1", "[a_b] $c^d$ ~e}", "<f>|g--h, =i]", "α é ð 中 ^^5c"]
    for index, name in enumerate(names):
        (tmp_path / f"{index}.json").write_text(json.dumps({**saved(fading), "name": name}))
    relaylab("report", *sorted(tmp_path.glob("*.json")), "--title", r"\end{axis}", *arguments,
             "-o", tmp_path / "figure.tex")
    (tmp_path / "paper.tex").write_text(PAPER)
    for job in ("figure", "paper"):
        log = output("pdflatex", "-halt-on-error", "-no-shell-escape", job, cwd=tmp_path)
        assert "(1 page" in log and "Overfull" not in log
    shown = "".join(output("pdftotext", "-raw", tmp_path / "paper.pdf", "-").split())
    for text in names[:3] + [r"\end{axis}", "The end"]:
        assert text.replace(" ", "") in shown


@pytest.mark.parametrize("change", [
    lambda result: result.update(points=[]),
    lambda result: result.update(points=[{}, None, {"fer": "high", "ebn0_db": 1e308}]),
    lambda result: result["points"][0].update(fer=1e-320, fer_ci95=[-1, 1e308]),
    lambda result: result.update(name="\x01\uffff" + "long " * 500, topology={"nodes": {"a": 1}}),
], ids=["no points", "wrong types", "extreme numbers", "odd text"])
def test_odd_results_still_give_a_well_formed_figure(tmp_path, fading, change):
    result = saved(fading)
    change(result)
    (tmp_path / "odd.json").write_text(json.dumps(result))
    root = figure(tmp_path, tmp_path / "odd.json", "--no-theory")
    assert not re.search(r"nan|inf", " ".join(path.get("d") for path in root.iter(f"{SVG}path")))
    for name in ("odd.html", "odd.pdf", "odd.tex", "odd.csv"):
        relaylab("report", tmp_path / "odd.json", "--no-theory", "-o", tmp_path / name)


@pytest.mark.parametrize("arguments, message", [
    ([], "needs -o FILE"), (["-o", "a.png"], ".svg, .html or .csv"),
    (["-o", "a.svg", "--y", "speed"], "fer, ber, throughput or required"),
    (["-o", "a.svg", "--y", "required"], "no 'sweep.target'"),
    (["-o", "a.svg", "--x", "x"], "has no 'x'"),
    (["-o", "a.svg", "--x", "erasure"], "no place on an axis"),
    (["-o", "a.svg", "nowhere"], "cannot open"),
    (["-o", "a.svg", "--case", "b"], "no case or curve 'b'"),
    (["-o", "a.svg", "--flow", "b"], "no flow 'b'"),
    (["-o", "a.svg", "--theory", "some"], "outage, predicted or all"),
    (["-o", "a.pdf", "--width", "3.5"], "such as 88mm"),
    (["-o", "a.pdf", "--width", "40mm", "--height", "35mm", "--no-theory"], "no room"),
    (["-o", "a.tex", "--x-range", "5:1"], "takes LOW:HIGH"),
    (["-o", "a.tex", "--y-range", "0:1"], "must be above 0"),
    (["-o", "a.csv", "--add", "b.csv"], "--add is for a figure"),
])
def test_bad_requests_are_refused(tmp_path, fading, arguments, message):
    assert message in relaylab("report", fading, *arguments, cwd=tmp_path, status=2).stderr
    assert not list(tmp_path.iterdir())


# Loads the report in a frame, and writes down what the browser made of it.
INSPECTOR = """<!DOCTYPE html><meta charset="utf-8">
<output></output>
<script>
function inspect(page) {
    const all = selector => [...page.querySelectorAll(selector)];
    const box = element => element.getBoundingClientRect();
    const sticksOut = (inner, outer) => inner.left < outer.left || inner.right > outer.right ||
                                        inner.top < outer.top || inner.bottom > outer.bottom;
    document.querySelector("output").textContent = JSON.stringify({
        title: page.title,
        heading: page.querySelector("h2").textContent,
        foreign: all("script, img, link, [src], [href]").length,
        fetched: page.defaultView.performance.getEntriesByType("resource").length,
        clipped: all("svg text").filter(text => sticksOut(box(text), box(text.closest("svg"))))
                                .map(text => text.textContent),
        figures: all(".plot > svg").map(figure => box(figure).height),
        nodes: all(".node circle + text").map(text => text.textContent),
        links: all(".link").length,
        rows: all("tbody tr").map(row => [...row.cells].map(cell => cell.textContent)),
        topology: page.querySelector(".topology").textContent});
}
</script>
<iframe src="report.html" width="900" onload="inspect(this.contentDocument)"></iframe>"""


@pytest.mark.slow
def test_the_page_works_offline_in_a_real_browser(tmp_path, fading):
    browser = os.environ.get("RELAYLAB_BROWSER") or shutil.which("chromium")
    if not browser:
        pytest.skip("chromium is not installed, and RELAYLAB_BROWSER names no other")
    relaylab("report", fading, "-o", tmp_path / "report.html")
    (tmp_path / "inspector.html").write_text(INSPECTOR)
    done = subprocess.run(
        [browser, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files",
         *(["--no-sandbox"] if os.geteuid() == 0 else []),
         f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom",
         (tmp_path / "inspector.html").as_uri()], capture_output=True, text=True, timeout=120)
    seen = json.loads(html.unescape(re.search("<output>(.*)</output>", done.stdout)[1]))
    assert seen["title"] == seen["heading"] == HOSTILE
    assert (seen["foreign"], seen["fetched"], seen["clipped"]) == (0, 0, [])
    assert len(seen["figures"]) == 3 and min(seen["figures"]) > 200
    assert (sorted(seen["nodes"]), seen["links"]) == (["<b>r&", "d", "s"], 3)
    expected = saved(fading)["points"]
    assert [row[-1] for row in seen["rows"]] == [point["digest"] for point in expected]
    assert counts(points(seen["topology"])) == counts(expected)
