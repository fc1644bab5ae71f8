"""Matrix files in every format, written here by NumPy and SciPy or by hand."""

import gzip
import io
import json
import resource
import shutil
import struct
import subprocess

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from harness import BUILD, counts, direct, document, frames, points, refusal, relaylab

SHIFTS = np.array([[1, -1, 3, 0, -1, -1], [4, 2, -1, 6, 0, -1], [-1, 5, 0, 2, 0, 0]])
Z = 7


def lifted(shifts, z):
    return np.block([[np.roll(np.eye(z, dtype=int), shift, 1) * (shift >= 0) for shift in row]
                     for row in shifts])


H = lifted(SHIFTS, Z)
# Gallager's kind: each band of rows adds up to all ones, so two rows are redundant.
REDUNDANT = lifted([[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 4, 1]], 5)


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def lists(matrix):
    return [np.flatnonzero(row) + 1 for row in matrix]


def alist(h, degrees=True, rows=True):
    return lines([h.shape[::-1], [h.sum(0).max(), h.sum(1).max()],
                  *([h.sum(0), h.sum(1)] if degrees else []),
                  *lists(h.T), *(lists(h) if rows else [])])


def saved(write, *arguments, **options):
    out = io.BytesIO()
    write(out, *arguments, **options)
    return out.getvalue()


def octave(name, kind, h):
    start = f"# name: {name}\n# type: {kind}\n"
    sizes = f"# rows: {h.shape[0]}\n# columns: {h.shape[1]}\n"
    if "sparse" in kind:
        return (f"{start}# nnz: {h.sum()}\n{sizes}"
                + lines((row + 1, column + 1, 1) for column, row in np.argwhere(h.T)) + "\n\n")
    if kind == "matrix":
        return start + sizes + lines(h) + "\n\n"
    return f"{start}# ndims: 2\n" + lines([h.shape, *h.T.reshape(-1, 1)]) + "\n\n"


def mat(options=None, **variables):
    return saved(scipy.io.savemat, variables, **options or {})


def write(tmp_path, content, name="h"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name


def read(tmp_path, content, *options, name="h"):
    """The matrix that relaylab finds in a file, and what it says about it."""
    done = relaylab("code", write(tmp_path, content, name), "--export", tmp_path / "out.mtx",
                    *options)
    warnings = [line for line in done.stderr.splitlines() if not line.startswith("[export]")]
    return scipy.io.mmread(tmp_path / "out.mtx").toarray(), "".join(warnings)


SPARSE = scipy.sparse.csc_matrix(H)
QC = f"6 3 {Z}\n" + lines(SHIFTS)
FILES = {
    "alist": alist(H),
    "alist on one line": alist(H).replace("\n", " "),
    "alist with a number a line": alist(H).replace(" ", "\n"),
    "alist without rows": alist(H, rows=False),
    "alist of columns alone": alist(H, degrees=False, rows=False),
    "qc": QC,
    "qc with rows first": f"3 6 {Z}\n" + lines(SHIFTS),
    "qc with dashes": QC.replace("-1", "-"),
    "qc copied from a paper": QC.replace("-1", "\u22121", 2).replace("-1", "\u2013"),
    "dense in a Markdown fence": f"```\n{lines(H)}```\n",
    "qc with comments like Octave's": "# name: mine\n# type: QC\n" + QC,
    "dense": lines(H),
    "dense under its sizes": lines([H.shape, *H]),
    "dense under a title": "Parity-check matrix:\n" + lines(H),
    "digits": lines(H, ""),
    "floats": saved(np.savetxt, H),
    "csv": "\ufeff" + lines(H, ",").replace("\n", "\r\n"),
    "csv of booleans": lines(H > 0, ";"),
    "csv from pandas": "," + lines([range(42), *np.c_[np.arange(21), H]], ","),
    "a list of lists": "H = [\n" + "".join(f"  {row},\n" for row in H.tolist()) + "]\n",
    "matrix market": saved(scipy.io.mmwrite, SPARSE),
    "matrix market pattern": saved(scipy.io.mmwrite, SPARSE, field="pattern"),
    "matrix market array": saved(scipy.io.mmwrite, H * 1.0),
    "octave": "# name: n\n# type: scalar\n42\n\n\n" + octave("H", "matrix", H),
    "octave sparse": octave("H", "sparse bool matrix", H) + "# name: k\n# type: scalar\n21\n",
    "octave logical": octave("H", "bool matrix", H),
    "npy": saved(np.save, H),
    "npy by columns": saved(np.save, np.asfortranarray(H > 0)),
    "mat": mat(H=H * 1.0, n=42, order=np.arange(42), note="text"),
    "mat sparse": mat({"do_compression": True}, H=SPARSE * 1.0),
    "mat logical": mat(H=SPARSE > 0),
    "mat 4": mat({"format": "4"}, H=H * 1.0),
    "mat 4 sparse": mat({"format": "4"}, H=SPARSE * 1.0),
    "gzip": gzip.compress(alist(H).encode()),
    "gzip in two members": b"".join(gzip.compress(lines(half).encode()) for half in (H[:9], H[9:])),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_matrix_whatever_the_file_is_called(tmp_path, name):
    wrong_name = ["h", "h.qc", "h.alist", "h.txt"][len(name) % 4]
    matrix, warning = read(tmp_path, FILES[name], name=wrong_name)
    assert np.array_equal(matrix, H) and not warning


@pytest.mark.parametrize("content", [
    lines(SHIFTS, "\t"), lines([(3, 6), *SHIFTS]), saved(np.save, SHIFTS), mat(B=SHIFTS * 1.0),
    octave("B", "matrix", SHIFTS)], ids=["text", "sizes", "npy", "mat", "octave"])
def test_a_table_of_shifts_needs_z(tmp_path, content):
    assert "--z" in relaylab("code", write(tmp_path, content), status=2).stderr
    matrix, warning = read(tmp_path, content, "--z", Z)
    assert np.array_equal(matrix, H) and not warning


def test_shifts_that_do_not_suit_z_are_warned_of(tmp_path):
    assert "modulo z" in read(tmp_path, lines(SHIFTS), "--z", 5)[1]
    assert "puncturing line" in read(tmp_path, lines([*SHIFTS, [1, 1, 0, 1, 1, 1]]), "--z", Z)[1]


def test_shifts_joined_by_an_ampersand_add_up(tmp_path):
    expected = lifted([[1, 0, 2], [4, -1, 0]], 5) + lifted([[3, -1, -1], [-1, -1, 1]], 5)
    assert np.array_equal(read(tmp_path, "3 2 5\n1&3 0 2\n4 -1 0&1\n")[0], expected)
    assert np.array_equal(read(tmp_path, "1&3 0 2\n4 -1 0&1\n", "--z", 5)[0], expected)


def test_a_symmetric_matrix_market_file_is_mirrored(tmp_path):
    plane = np.array([[(row + column) % 7 in (0, 1, 3) for column in range(7)] for row in range(7)])
    for form in plane * 1, scipy.sparse.coo_matrix(plane * 1):
        content = saved(scipy.io.mmwrite, form, symmetry="symmetric")
        assert np.array_equal(read(tmp_path, content)[0], plane)


@pytest.mark.parametrize("form", [alist, lines, lambda h: saved(np.save, h)])
def test_the_orientation_is_never_guessed(tmp_path, form):
    matrix, warning = read(tmp_path, form(H.T))
    assert np.array_equal(matrix, H) and "read as transposed" in warning
    matrix, warning = read(tmp_path, form(REDUNDANT.T))
    assert np.array_equal(matrix, REDUNDANT.T) and "transposed: true" in warning
    for option, expected in ("--transposed", REDUNDANT), ("--not-transposed", REDUNDANT.T):
        matrix, warning = read(tmp_path, form(REDUNDANT.T), option)
        assert np.array_equal(matrix, expected) and not warning


def of_file(path, **keys):
    return direct(code={"family": "file", "path": str(path), **keys}, sweep={"ebn0_db": 2},
                  stop=frames(200))


def test_a_topology_warns_once_unless_it_says_which_way_round(tmp_path):
    path = write(tmp_path, alist(REDUNDANT.T))
    for keys, n, warnings in [({}, 15, 1), ({"transposed": False}, 15, 0),
                              ({"transposed": 1}, 20, 0)]:
        topology = {**of_file(path, **{key: bool(value) for key, value in keys.items()}),
                    "cases": [{"name": "a"}, {"name": "b"}]}
        done = relaylab("check", "-", "--json", input=json.dumps(topology))
        assert json.loads(done.stdout)["cases"][0]["code"]["slots"] == [n]
        assert done.stderr.count("[warning]") == warnings


@pytest.mark.parametrize("content", [mat(G=H[:5], H=H), octave("G", "matrix", H[:5])
                                     + octave("H", "sparse matrix", H)], ids=["mat", "octave"])
def test_one_of_several_variables_must_be_chosen(tmp_path, content):
    assert "G or H" in relaylab("code", write(tmp_path, content), status=2).stderr
    assert "G or H" in relaylab("code", tmp_path / "h", "--variable", "h", status=2).stderr
    assert np.array_equal(read(tmp_path, content, "--variable", "H")[0], H)


@pytest.mark.parametrize("content, keys", [
    (mat(G=H[:5], H=SPARSE.T * 1.0), {"variable": "H"}), (mat(B=SHIFTS), {"z": Z}),
    (FILES["gzip"], {})], ids=["transposed", "shifts", "gzip"])
def test_the_daemons_count_the_same_for_any_format(tmp_path, content, keys):
    expected = points(of_file(write(tmp_path, alist(H), "h.alist")))
    assert expected[0]["frame_errors"] > 0
    topology = of_file(write(tmp_path, content), **keys)
    assert counts(points(topology, daemons=True)) == counts(expected)


def test_no_program_links_libmatio():
    for program in "relaylab", "relaylab-relay", "relaylab-channel":
        libraries = subprocess.check_output(["ldd", BUILD / program], text=True)
        assert "libc.so" in libraries and "matio" not in libraries


def test_columns_may_be_given_as_ranges(tmp_path):
    path = write(tmp_path, alist(H))
    code = document("code", of_file(path, punctured=["38-41", 3], information="0 - 20"))
    assert (code["punctured"], code["information"]) == ([3, 38, 39, 40, 41], list(range(21)))
    for punctured, words in ("5-3", "backwards"), (["3-5", 4], "4 twice"), ("40-42", "41"):
        assert words in refusal(of_file(path, punctured=punctured))


def huge_mat():
    content = FILES["mat"]
    return content.replace(struct.pack("<2i", 21, 42), struct.pack("<2i", 10 ** 6, 2 * 10 ** 6), 1)


MARKET = "%%MatrixMarket matrix coordinate integer general\n"
REFUSED = {
    "non-binary code, over GF(4)": "3 2 4\n2 3\n2 2 2\n3 3\n1 1 2 2\n1 3 2 1\n1 2 2 2\n",
    "non-binary codes are not": lines(3 * H),
    "pchk-to-alist": struct.pack("<4i", 0x5080, 3, 7, -1),
    "load_npz": saved(scipy.sparse.save_npz, SPARSE),
    "'6/3' is no entry": QC.replace(" 6 ", " 6/3 "),
    "cell before this one is empty": lines(H, ",").replace(",0,", ",,", 1),
    "'#DIV/0!' is no entry": "#DIV/0!" + lines(H, ",")[1:],
    "'#N/A' is no entry": lines(H[:9], ",") + "#N/A" + lines(H[9:], ",")[1:],
    "decimal commas": lines([[f"{entry},0" for entry in row] for row in H], ";"),
    "line of its own": "[1 1 0 1; 0 1 1 1]",
    "needs 42 numbers": lines(H)[:-9],
    "count from 1": lines([(42, 21), (3, 5), *(row - 1 for row in lists(H.T))]),
    "cut short": alist(H, degrees=False, rows=False).rsplit("\n", 2)[0],
    "twice": MARKET + "2 3 5\n1 1 1\n1 2 1\n2 2 1\n2 3 1\n1 2 1\n",
    "goes on": MARKET + "2 3 2\n1 1 1\n1 2 1\n2 2 1\n",
    "two dimensions": saved(np.save, H[0]),
    "no real or logical matrix": mat(H=H * 1j),
    "damaged": FILES["mat"][:900],
    "cut short\n": FILES["mat 4"][:-90],
    ".mat file is damaged or cut": struct.pack("<5i", 0, 2, 2, 0, 1 << 30) + b"H\0",
    "gzip file is damaged": FILES["gzip"][:-9],
    "2097152": MARKET + "4000000000 8000000000 1\n1 1 1\n",
    "mostly empty": MARKET + "1000000 2000000 1\n1 1 1\n",
    "2^26": huge_mat(),
    "2^21": "# name: H\n# type: matrix\n# rows: 99999999999\n# columns: 3\n1 0 1\n",
    "unpacks to more": gzip.compress(b"0" * 2 ** 23),
    "limit of 64 MiB": gzip.compress(b"0 " * 2 ** 20) * 2000,
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_cannot_be_read_is_refused_by_name_and_at_once(tmp_path, words):
    def limit_cpu_time():
        resource.setrlimit(resource.RLIMIT_CPU, (5, 5))

    path = write(tmp_path, REFUSED[words])
    message = relaylab("code", path, status=2, preexec_fn=limit_cpu_time).stderr
    assert message.startswith(str(path)) and words in message


@pytest.mark.parametrize("name, option, words", [
    ("alist", "--z=7", "leave 'z' out"), ("qc", "--z=8", "z is 7, not 8"),
    ("matrix market", "--z=7", "sparse"), ("npy", "--variable=H", "MATLAB"),
    ("dense", "--variable=H", "MATLAB")])
def test_an_option_that_does_not_suit_the_file_is_refused(tmp_path, name, option, words):
    assert words in relaylab("code", write(tmp_path, FILES[name]), option, status=2).stderr


def export(tmp_path, topology, name):
    done = relaylab("code", "-", "--export", tmp_path / name, input=json.dumps(topology))
    return tmp_path / name, done.stderr


def test_exports_hold_the_matrix_and_tell_of_punctured_columns(tmp_path):
    topology = of_file(write(tmp_path, alist(H)), punctured="7-13", information="0-20")
    path, said = export(tmp_path, topology, "out.qc")
    assert (path.read_text(), said) == (QC + "1 0 1 1 1 1\n", "")
    for name, load in ("out.mtx", scipy.io.mmread), ("out.mat", lambda f: scipy.io.loadmat(f)["H"]):
        path, said = export(tmp_path, topology, name)
        assert np.array_equal(load(path).toarray(), H) and "punctured: [7-13]" in said
    topology["code"]["punctured"] = "7-9"
    assert "punctured: [7-9]" in export(tmp_path, topology, "out.qc")[1]


def test_an_export_tells_of_filler_bits(tmp_path):
    # Graph 2 lifts 100 bits by 18, so its 10 message columns hold 80 filler bits.
    topology = direct(code={"family": "nr", "k": 100, "n": 300}, sweep={"ebn0_db": 1})
    said = export(tmp_path, topology, "out.alist")[1]
    assert "80 columns are filler bits" in said and "[100-179]" in said


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_files_from_octave_itself(tmp_path):
    np.savetxt(tmp_path / "h.txt", H)
    forms = ["H", "sparse(H)", "H > 0", "sparse(H > 0)", "uint8(H)", "single(H)"]
    files = [(form, option) for form in forms for option in ["-text", "-text -zip", "-v6", "-v7"]]
    subprocess.run(["octave-cli", "--eval", "H = load('h.txt'); n = 42;" + "".join(
        f"M = {form}; save {option} {i}.mat n M;" for i, (form, option) in enumerate(files))],
        cwd=tmp_path, check=True)
    for i, case in enumerate(files):
        path = tmp_path / f"{i}.mat"
        done = relaylab("code", path, status=None)
        if done.returncode and case[0] == "sparse(H > 0)":  # which Octave 7 writes wrongly
            assert "-v" in case[1] and "double()" in done.stderr
        else:
            assert np.array_equal(read(tmp_path, path.read_bytes())[0], H), case
