"""The manual's examples run as printed, in a folder outside the checkout."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import sparseres

ROOT = Path(__file__).parents[2]


def blocks(page):
    """The language and the text of each block of code."""
    return re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def run(command, folder, environment=None):
    done = subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The environment after `make install`, from the build that is there."""
    prefix = tmp_path_factory.mktemp("prefix")
    run(f"make install CARGO=true PREFIX='{prefix}'", ROOT)
    path = os.pathsep.join([str(prefix / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]])
    library = prefix / "lib"
    return {**os.environ, "PATH": path, "PKG_CONFIG_PATH": str(library / "pkgconfig"), "LD_LIBRARY_PATH": str(library)}


@pytest.mark.parametrize(("page", "least_commands"), [("docs/tutorial.md", 6), ("README.md", 2)])
def test_a_page_with_files_and_commands(page, least_commands, installed, tmp_path):
    """A block that starts with a file's name is saved. Each command must print what follows it; `...` is anything."""
    commands = 0
    for language, text in blocks(page):
        if name := re.match(r"(?:#|/\*) (\w+\.\w+)\b", text):
            (tmp_path / name[1]).write_text(text)
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
                printed = run(command, tmp_path, installed)
                assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), f"{command}\n{printed}"
                commands += 1
    assert commands >= least_commands


def test_the_python_page_with_its_local_dask_cluster(tmp_path):
    script = "".join(text for language, text in blocks("docs/python.md") if language == "python")
    assert "Client(" in script
    (tmp_path / "page.py").write_text(script)
    assert "4 roots, 4 real" in run(f"'{sys.executable}' page.py", tmp_path)


def test_docstrings():
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(sparseres):
        runner.run(test)
    failed, attempted = runner.summarize()
    assert failed == 0 and attempted >= 10
    for name in sparseres.__all__:
        public = getattr(sparseres, name)
        methods = [own for key, own in vars(public).items() if not key.startswith("_")]
        assert all(own.__doc__ for own in [public, *methods]), name
