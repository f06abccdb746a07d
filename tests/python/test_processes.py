"""Forks and signals."""

import multiprocessing
import signal
import threading

import numpy as np
import pytest

import fsmi
from helpers import OFFICE

GRID = fsmi.load_map(OFFICE)


def in_forked_child(work):
    child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    child.start()
    child.join(60)
    child.kill()
    assert child.exitcode == 0


def test_a_forked_child_has_threads_of_its_own():
    engine = fsmi.Engine(GRID, threads=2)
    expected = engine.heatmap(beams=16)

    def work():
        np.testing.assert_array_equal(engine.heatmap(beams=16), expected)
        np.testing.assert_array_equal(fsmi.heatmap(GRID, beams=16, threads=2), expected)

    in_forked_child(work)


@pytest.fixture
def busy_engine():
    started, may_end = threading.Event(), threading.Event()
    engine = fsmi.Engine(GRID, progress=lambda _: started.set() or may_end.wait())
    thread = threading.Thread(target=lambda: engine.heatmap(beams=4))
    thread.start()
    started.wait()
    yield engine
    may_end.set()
    thread.join()


def test_an_engine_that_was_busy_at_the_fork_says_so(busy_engine):
    def work():
        with pytest.raises(fsmi.InvalidInput, match="forked"):
            busy_engine.heatmap()

    in_forked_child(work)


def assert_interrupted(call):
    """A signal's handler raises its exception from within the call, which would take for ever."""

    def handler(*_):
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGUSR1, handler)
    threading.Timer(0.1, signal.pthread_kill, [threading.get_ident(), signal.SIGUSR1]).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        signal.signal(signal.SIGUSR1, previous)


def test_ctrl_c_ends_the_wait_for_a_busy_engine(busy_engine):
    assert_interrupted(busy_engine.heatmap)


def test_ctrl_c_stops_calls_that_have_no_engine():
    cells = np.full(1_000_000, 1e-6)
    assert_interrupted(lambda: fsmi.baseline_information(cells, 0.1, "smi"))
    assert_interrupted(lambda: fsmi.beam_information(cells, np.arange(len(cells) + 1.0), algorithm="exact"))
