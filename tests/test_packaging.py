import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    """A checkout, and a folder in which its wheel is installed."""
    checkout, site = tmp_path_factory.mktemp("clone") / "qqalang", tmp_path_factory.mktemp("site")
    ignored = shutil.ignore_patterns(".*", "*.pyc.*", "*.egg-info", "build", "node_modules")
    shutil.copytree(ROOT, checkout, ignore=ignored)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=checkout, check=True, capture_output=True)
    zipfile.ZipFile(next((checkout / "dist").glob("*.whl"))).extractall(site)
    return checkout, site


def run(program, folder, site):
    result = subprocess.run(
        [sys.executable, "-m", "qqalang", "run", "-"],
        input=program,
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(site), "PYTHONSAFEPATH": ""},
        capture_output=True,
        text=True,
    )
    return result.stdout + result.stderr


def test_a_wheel_runs_from_any_folder(copies, tmp_path):
    _, site = copies

    def files(package):
        return {path.relative_to(package) for path in package.rglob("*.py")}

    assert files(ROOT / "qqalang") <= files(site / "qqalang")
    assert (site / "qqalang" / "py.typed").exists()
    for resource in ("grammar/qqa.lark", "std/std.qqa"):
        assert (site / "qqalang" / resource).exists()
    assert run("import std; print success(and(Equality3, Equality3))", tmp_path, site) == "3/4\n"


def test_a_checkout_uses_its_own_grammar_and_library_beside_an_installed_copy(copies):
    checkout, site = copies
    with (checkout / "programs/std/std.qqa").open("a") as library:
        library.write("let only_here = 7\n")
    assert run("import std; print only_here", checkout, site) == "7\n"
    (checkout / "grammar/qqa.lark").write_text("start: only_here\n")
    assert "only_here" in run("print 1", checkout, site)
