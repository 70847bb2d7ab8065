"""Finds every isolated root of a polynomial system, through sparse resultants.

>>> answer = solve("x^2 + y^2 = 25; x*y = 12")
>>> answer.complete, answer.roots.real.tolist()
(True, [[-4.0, -3.0], [-3.0, -4.0], [3.0, 4.0], [4.0, 3.0]])

To solve one family of systems many times, name its parameters and make a `Plan`:

>>> plan = Plan("parameters r, c; x^2 + y^2 = r^2; x*y = c;")
>>> plan.solve_batch([[5, 12], [1, 3]], real=True).counts.tolist()
[4, 0]

`RelativePose`, `Arm` and `Ring` are ready solvers for cameras, robots and molecules.
"""

from ._answer import Answer, Batch
from ._arm import Arm, ArmBatch, ArmSolutions, pose_from_quaternion
from ._calls import Error, SolverWarning, library_version
from ._camera import Essentials, Estimate, Poses, RelativePose
from ._plan import OperationCount, Plan
from ._ring import Conformations, Ring, RingBatch
from ._solve import mixed_volume, solve
from ._univariate import DistinctRoots, Gcd, distinct_roots, gcd, roots

__version__ = library_version()

__all__ = [
    "Answer",
    "Arm",
    "ArmBatch",
    "ArmSolutions",
    "Batch",
    "Conformations",
    "DistinctRoots",
    "Error",
    "Essentials",
    "Estimate",
    "Gcd",
    "OperationCount",
    "Plan",
    "Poses",
    "RelativePose",
    "Ring",
    "RingBatch",
    "SolverWarning",
    "distinct_roots",
    "gcd",
    "mixed_volume",
    "pose_from_quaternion",
    "roots",
    "solve",
]

# Tracebacks and pickles then use the public names, and so do not depend on the private modules.
for _name in __all__:
    globals()[_name].__module__ = __name__
