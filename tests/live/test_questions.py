import pytest

from workbench.live.questions import Prompt
from workbench.paradigms.script import Ask


@pytest.mark.parametrize(
    ("kind", "keys", "answer"),
    [
        ("continue", ["x", " "], ""),
        ("rating", ["enter", "7", "enter"], "7"),
        ("rating", ["0", "right", "enter"], "10"),
        ("rating", ["left", "left", " "], "4"),
        ("text", ["enter", *"a fistt", "backspace", "left", "enter"], "a fist"),
    ],
)
def test_only_the_last_key_answers(kind, keys, answer):
    prompt = Prompt(Ask("topic", "Well?", kind))
    assert [prompt.press(key) for key in keys] == [None] * (len(keys) - 1) + [answer]
