"""Long calls let other threads run, and stop on Ctrl-C.

Each call here would take far longer than the delay. The thread that sends the signal can run only if the GIL is free.
"""

import signal
import threading

import numpy as np
import pytest
from test_solve import cyclic

import sparseres
from sparseres import _calls

DELAY_SECONDS = 0.2
RANDOM = np.random.default_rng(1)
SPARSE_FAMILY = ["parameters a", *cyclic(7)[:-1], "x0*x1*x2*x3*x4*x5*x6 = a"]


def interrupted(call, monkeypatch):
    """Returns the status with which the library itself ended."""
    statuses = []

    def spy(status):
        statuses.append(status)
        check(status)

    check = _calls.check
    for module in (_calls, sparseres._plan, sparseres._univariate):
        monkeypatch.setattr(module, "check", spy)
    # A process that was started in the background ignores the signal.
    earlier_handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(DELAY_SECONDS, signal.raise_signal, [signal.SIGINT])
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, earlier_handler)
    return statuses[-1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: sparseres.solve(cyclic(8)),
        lambda: sparseres.mixed_volume(cyclic(14), threads=2),
        lambda: sparseres.Plan(SPARSE_FAMILY),
        lambda: sparseres.gcd(RANDOM.normal(size=1000), RANDOM.normal(size=1000)),
        lambda: sparseres.roots(RANDOM.normal(size=1000)),
    ],
    ids=["solve", "mixed_volume", "Plan", "gcd", "roots"],
)
def test_ctrl_c_cancels_the_work(call, monkeypatch):
    assert interrupted(call, monkeypatch) == _calls.lib.SPARSERES_CANCELLED
    assert sparseres.solve("x = 1").complete


@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_cancels_a_batch(circle, threads, monkeypatch):
    rows = RANDOM.normal(size=(300_000, 2))
    status = interrupted(lambda: circle.solve_batch(rows, threads=threads, certify=True), monkeypatch)
    assert status == _calls.lib.SPARSERES_CANCELLED
    assert circle.solve_batch(rows[:10], threads=threads, certify=True).complete.all()
