"""Threads, progress and Ctrl-C."""

import _thread
import multiprocessing
import os
import threading
import time

import pytest
import sparelink

ENDLESS = {"mesh": "4x4", "cycles": 10**9}


def test_other_threads_run_and_ctrl_c_stops_a_call():
    has_begun = threading.Event()
    # With the GIL held, this thread would never get to interrupt.
    thread = threading.Thread(target=lambda: has_begun.wait() and _thread.interrupt_main())
    thread.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        sparelink.simulate(**ENDLESS, progress=lambda *step: has_begun.set())
    thread.join()
    assert caught.value.result is None or caught.value.result.status == "interrupted"
    assert sparelink.map("pip").status == "optimal"


def test_a_callback_sees_the_steps_and_its_error_ends_the_call():
    steps = []

    def watch(stage, done, total):
        steps.append((stage, done, total))
        if len(steps) == 3:
            raise LookupError

    with pytest.raises(LookupError):
        sparelink.simulate(**ENDLESS, progress=watch)
    assert steps == sorted(steps)
    assert all(0 <= done < total for _, done, total in steps)


def test_the_bar_shows_when_asked_and_leaves_nothing(capsys):
    sparelink.simulate(**ENDLESS, time_limit=1, progress=True, quiet=True)
    *drawn, last, rest = capsys.readouterr().err.split("\r")
    assert "simulating [" in drawn[-1]
    assert not last.strip() + rest


def cost(name):
    return sparelink.map(name).cost


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_works_after_its_parent_has():
    expected = [cost("pip"), cost("mwd")]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(cost, ["pip", "mwd"]).get(timeout=120) == expected


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="threads are counted in /proc")
def test_the_threads_of_earlier_calls_end():
    before = len(os.listdir("/proc/self/task"))
    for threads in range(1, 30):
        sparelink.map("pip", strategy="greedy", threads=threads)
    most = before + 26 + 27 + 28 + 29
    for _ in range(600):
        if len(os.listdir("/proc/self/task")) <= most:
            break
        time.sleep(0.05)
    assert len(os.listdir("/proc/self/task")) <= most
