"""What the installed wheel holds."""

from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg

import sparseres


def test_it_ships_its_types_and_version():
    assert (Path(sparseres.__file__).parent / "py.typed").exists()
    assert sparseres.__version__ == version("sparseres")


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="this system does not list what is loaded")
def test_it_uses_its_own_lapack_beside_those_of_numpy_and_scipy():
    matrix = np.random.default_rng(1).normal(size=(12, 12))
    found = sparseres.roots(np.poly(matrix)[::-1])
    assert all(abs(found - value).min() < 1e-8 for value in scipy.linalg.eigvals(matrix))

    loaded = {Path(line.split(maxsplit=5)[-1]) for line in Path("/proc/self/maps").read_text().splitlines()}
    libraries = [path for path in loaded if path.name.startswith("lib") and "blas" in path.name]
    packages = Path(sparseres.__file__).resolve().parents[1]
    assert all(path.is_relative_to(packages) for path in libraries)
    assert any(path.parent.name.startswith("sparseres") for path in libraries)
