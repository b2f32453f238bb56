import pytest

from nngames.messages.progress import Pace, duration, share_done


def test_the_pace_forgets_a_pause():
    pace = Pace()
    pace.update(50, 0.5)
    assert pace.update(50, 999.5) == pytest.approx(0.1)
    assert [pace.update(50, 0.5) for _ in range(40)][-1] == pytest.approx(100)


def test_durations_take_the_unit_that_a_person_would():
    said = [duration(seconds) for seconds in (90, 150, 9000, 216_000)]
    assert said == ["90 s", "2.5 min", "2.5 h", "2.5 days"]


def test_only_a_finished_run_is_at_a_hundred_percent():
    assert [share_done(done, 1000) for done in (0, 999, 1000)] == ["0%", "99%", "100%"]
