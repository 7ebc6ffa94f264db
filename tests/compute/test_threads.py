import threading
from functools import partial

import pytest

from fabricmap.compute import threads
from fabricmap.compute.threads import map_in_threads, run_together


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(threads, "core_count", lambda: 3)


def test_tasks_run_at_the_same_time_and_answer_in_order():
    meeting = threading.Barrier(3, timeout=60)

    def meet(number):
        meeting.wait()
        return number

    assert run_together([partial(meet, number) for number in range(6)]) == list(range(6))


def test_work_that_fills_the_pool_can_still_spread_work():
    def powers(base):
        return run_together([partial(pow, base, exponent) for exponent in range(3)])

    assert list(map_in_threads(powers, range(9))) == [[1, base, base**2] for base in range(9)]


def test_an_error_on_another_thread_reaches_the_caller():
    meeting, caller = threading.Barrier(3, timeout=60), threading.current_thread()

    def fail_elsewhere():
        meeting.wait()
        if threading.current_thread() is not caller:
            raise MemoryError

    with pytest.raises(MemoryError):
        run_together([fail_elsewhere] * 3)
