import queue

import pytest

from fabricmap.store.runtime.progress import TimeLeft, time_left_text, with_time_left


def after(reports):
    estimate = TimeLeft(0)
    for now, done in reports:
        estimate.note(now, done)
    return estimate


def steady(seconds, whole, start=0):
    return [(start + second, second / whole) for second in range(seconds + 1)]


def test_a_steady_job_is_foretold_exactly_however_long_it_took_to_start():
    assert after(steady(20, whole=100)).seconds(20) == pytest.approx(80)
    assert after([(0, 0), *steady(20, whole=100, start=300)]).seconds(320) == pytest.approx(80)


def test_the_estimate_follows_a_change_of_pace():
    slower = [(10 + second, 0.5 + second / 400) for second in range(1, 41)]
    assert after([*steady(10, whole=20), *slower]).seconds(50) == pytest.approx(160)


def test_the_time_runs_down_between_reports_and_is_withdrawn_when_the_job_stalls():
    estimate = after([(10, 0.1), (20, 0.2), (30, 0.3)])
    assert [estimate.seconds(now) for now in (30, 36, 45)] == pytest.approx([70, 64, 60])
    assert estimate.seconds(50) is None


@pytest.mark.parametrize(
    "reports",
    [[], steady(2, whole=100), [(0, 0), (1, 0.15), (60, 0.85)], steady(9, whole=9), [*steady(9, whole=10), (9, 0.1)]],
    ids=["nothing yet", "too early", "two jumps", "done", "begun again"],
)
def test_nothing_is_foretold_without_grounds(reports):
    assert after(reports).seconds(reports[-1][0] if reports else 9) is None


def test_the_time_is_worded_roughly():
    words = [time_left_text(seconds) for seconds in (0.2, 41, 56, 200, 9100)]
    assert words == [f"about {time} left" for time in ("5 s", "45 s", "1 min", "3 min", "2.5 h")]
    assert time_left_text(None) == ""


def test_a_new_stage_is_shown_at_once_and_a_new_count_a_little_later():
    shown = queue.SimpleQueue()
    with with_time_left(lambda *report: shown.put(report)) as progress:
        progress("Reading", 0)
        assert shown.get_nowait() == ("Reading", 0, "")
        for number in range(1, 1001):
            progress(f"{number:,} rows", number / 2000)
        assert shown.qsize() < 100
        while shown.get(timeout=60)[:2] != ("1,000 rows", 0.5):
            pass
