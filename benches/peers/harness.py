"""Builds a C++ file beside this one into a library that can call PoseLib and sparseres."""

import ctypes
import subprocess
from pathlib import Path

import poselib


def build(name: str, release: Path, work: Path, libraries: list[str]) -> ctypes.CDLL:
    """Compiles and loads NAME.cpp."""
    here = Path(__file__).resolve().parent
    extension = next(Path(poselib.__file__).parent.glob("_core*.so"))
    library = work / f"{name}.so"
    flags = ["-O2", "-std=c++17", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-isystem", "/usr/include/eigen3"]
    inputs = [f"-I{here.parent.parent / 'include'}", str(here / f"{name}.cpp")]
    # Peers export Eigen's templates, of different versions. PoseLib's are bound already; the others must find theirs.
    links = [*libraries, str(extension), f"-L{release}", "-lsparseres", f"-Wl,-rpath,{release}"]
    subprocess.run(["g++", *flags, *inputs, *links, "-o", str(library)], check=True)
    return ctypes.CDLL(str(library))
