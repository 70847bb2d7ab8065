import pytest

import sparseres


@pytest.fixture(scope="session")
def circle():
    """Where a circle meets a hyperbola."""
    return sparseres.Plan("parameters r, c; x^2 + y^2 = r^2; x*y = c;")
