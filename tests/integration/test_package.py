"""The .deb, the source archive and a clone: each installs a relaylab that needs them no more."""

import os
import re
import shutil
import sys
import tarfile

import pytest

from harness import ROOT
from installation import (PROGRAMS, assert_is_complete, assert_library_works, assert_python_works,
                          assert_runs_example, example_names, installed_environment, output)

pytestmark = pytest.mark.slow
needs_git = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")


@pytest.fixture(scope="module", name="packages")
def fixture_packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    output(ROOT / "packaging/build", folder)
    assert sorted(path.suffix for path in folder.iterdir()) == [".deb", ".gz"]
    return folder


@pytest.fixture(name="deb")
def fixture_deb(packages):
    return next(packages.glob("*.deb"))


def assert_runs_every_example(prefix, folder):
    assert_is_complete(prefix)
    for name in example_names():
        assert_runs_example(prefix, name, folder)
    assert_library_works(prefix, folder)
    assert_python_works(sys.executable, prefix / "bin", prefix / "share/relaylab/examples", folder,
                        installed_environment(prefix))


def install_and_remove(source, prefix, compiler):
    """Any warning fails the build, of the tests too."""
    output("meson", "setup", "build", f"--prefix={prefix}", "--werror", cwd=source,
           env={**os.environ, "CC": compiler})
    output("meson", "install", "-C", "build", cwd=source)
    shutil.rmtree(source)


def test_lintian_finds_no_error(deb):
    output("lintian", "--fail-on", "error", deb)


def test_the_deb_depends_on_every_library_that_it_links(deb, tmp_path):
    output("dpkg-deb", "--extract", deb, tmp_path)
    depends = {item.split()[0] for item in output("dpkg-deb", "--field", deb, "Depends").split(",")}
    headers = output("objdump", "-p", *(tmp_path / "usr/bin" / program for program in PROGRAMS))
    libraries = set(re.findall(r"NEEDED +(\S+)", headers))
    assert "libuv.so.1" in libraries
    for library in libraries:
        owners = output("dpkg-query", "--search", f"*/{library}")
        assert depends & set(re.findall("^[^:]+", owners, re.MULTILINE)), library


def test_the_deb_runs_every_example(deb, tmp_path):
    output("dpkg-deb", "--extract", deb, tmp_path / "root")
    assert "=/usr/bin/relaylab-%i" in next(tmp_path.rglob("relaylab@.service")).read_text()
    assert_runs_every_example(tmp_path / "root/usr", tmp_path)


def test_the_archive_builds_cleanly_with_clang_and_runs_every_example(packages, tmp_path):
    with tarfile.open(next(packages.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path)
    install_and_remove(next(tmp_path.iterdir()), tmp_path / "prefix", "clang")
    assert_runs_every_example(tmp_path / "prefix", tmp_path)


@needs_git
def test_a_clone_builds_cleanly_with_gcc_and_runs_every_example(tmp_path):
    output("git", "clone", ROOT, tmp_path / "clone")
    install_and_remove(tmp_path / "clone", tmp_path / "prefix", "gcc")
    assert_runs_every_example(tmp_path / "prefix", tmp_path)


@needs_git
def test_pip_installs_the_python_package_and_the_programs_from_a_git_url(tmp_path):
    """With Debian's own meson-python and NumPy, so that it needs no network."""
    output("git", "clone", ROOT, tmp_path / "clone")
    output(sys.executable, "-m", "venv", "--system-site-packages", tmp_path / "venv")
    programs = tmp_path / "venv/bin"
    output(programs / "pip", "install", "--no-build-isolation", "--no-index", "--no-cache-dir",
           f"git+file://{tmp_path}/clone")
    shutil.move(tmp_path / "clone/examples", tmp_path)
    shutil.rmtree(tmp_path / "clone")
    assert_python_works(programs / "python", programs, tmp_path / "examples", tmp_path, {})
