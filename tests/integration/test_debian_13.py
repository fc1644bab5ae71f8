"""The README's first command on a fresh Debian 13, made from this machine's own apt sources."""

import os
import re
import shutil

import pytest

from harness import ROOT
from installation import output

pytestmark = pytest.mark.slow

# Mounts and processes of its own, which end with it.
ISOLATED = ["unshare", "--mount", "--pid", "--fork", "--kill-child"]


def debian_mirror():
    mirrors = output("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian").split()
    if not mirrors:
        pytest.skip("apt knows no source of Debian's packages")
    return mirrors[0]


def rows_without_seconds(text):
    return re.findall(r"(?m)^ +(\d+ +\d+ +\d+ .*\S) +[\d.]+$", text)


@pytest.fixture(name="root")
def fixture_root(tmp_path):
    if os.geteuid() != 0:
        pytest.skip("a chroot needs root")
    if not shutil.which("debootstrap"):
        pytest.skip("debootstrap is not installed")
    root = tmp_path / "root"
    try:
        output(*ISOLATED, "debootstrap", "--variant=minbase", "trixie", root, debian_mirror())
        # Its apt must reach the mirror as this machine's does.
        shutil.copy("/etc/hosts", root / "etc/hosts")
        (root / "etc/apt/apt.conf.d/proxy").write_text(
            output("apt-config", "dump", "Acquire::http", "Acquire::https"))
        yield root
    finally:
        shutil.rmtree(root, ignore_errors=True)


def test_the_demo_prints_the_readmes_counts(root):
    assert (root / "etc/debian_version").read_text().startswith("13")
    shutil.copytree(ROOT, root / "relaylab", ignore=lambda folder, names: [
        name for name in names if folder == str(ROOT) and name.startswith((".", "build"))])
    printed = output(*ISOLATED, f"--root={root}", "--mount-proc", "/relaylab/tools/dev", "demo",
                     env={"PATH": "/usr/sbin:/usr/bin", "LANG": "C.UTF-8"})
    expected = rows_without_seconds((ROOT / "README.md").read_text())[:5]
    assert len(expected) == 5
    assert rows_without_seconds(printed) == expected
