import pytest

from workbench.live.messages import Calibration, Trained
from workbench.live.verdict import judge


def trained(accuracy, task="imagery"):
    return Trained(("key",), (Calibration("role", "auto", 60, accuracy, 0.62, task=task),))


@pytest.mark.parametrize(
    ("accuracy", "poor", "advice"),
    [
        (0.8, [], "go on"),
        (0.8, ["C3"], "go on"),
        (0.6, ["C3"], "mend"),
        (0.6, [], "calibrate more"),
    ],
)
def test_poor_electrodes_are_blamed_before_the_person(accuracy, poor, advice):
    assert judge(trained(accuracy), poor).advice == advice


def test_the_reminder_is_about_the_task_that_failed():
    detail = judge(trained(0.5, "ssvep"), []).detail
    assert "light" in detail
    assert "movement" not in detail
