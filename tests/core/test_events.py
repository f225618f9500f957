import pytest

from workbench.core.errors import WorkbenchError
from workbench.core.events import Event, parse_marker, relabel, valid_events
from workbench.core.parsing import parse_codes


def test_our_events_survive_a_marker_stream_and_other_text_stays_a_code():
    event = Event("step", 3.0, block=2, trial=5, error="error", scored=False)
    assert parse_marker(event.to_json(), 3.0) == event
    for text in ("769", "[1]", '{"id": 1}', "left"):
        assert parse_marker(text, 1.0) == Event("marker", 1.0, text=text)


@pytest.mark.parametrize(
    ("label", "task", "stored"),
    [("Left", "imagery", "left"), ("13 hz", "ssvep", "13Hz"), ("feet", "imagery", "feet")],
)
def test_a_mapped_code_gets_the_task_of_its_label(label, task, stored):
    assert relabel(Event("marker", text="S  1"), {"S1": label}).label(task) == stored


def test_spoiled_trials_and_redone_blocks_do_not_count():
    def step(block, trial):
        return Event("step", block=block, trial=trial, phase="calibration")

    events = [step(1, 1), Event("redo", block=1), step(1, 2), step(1, 3), Event("spoiled", trial=3)]
    assert [event.trial for event in valid_events(events) if event.kind == "step"] == [2]


@pytest.mark.parametrize("text", ["T1", "T1=", "T1=left,T1=right"])
def test_a_mistyped_mapping_is_refused(text):
    with pytest.raises(WorkbenchError, match="T1"):
        parse_codes(text)
