# The module that maturin generates: the C library, and cffi's description of its header.
from typing import Any

ffi: Any
lib: Any
