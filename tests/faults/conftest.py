import json
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack
from pathlib import Path

import pytest

from workbench.live import messages as m
from workbench.live.console import Console
from workbench.live.runner import RunPlan
from workbench.paradigms.registry import build_protocol, load_protocol
from workbench.sources.spec import Source
from workbench.store.session import read_session

PATIENCE_S = 120
BRISK = {
    "trials_per_block": 20,
    "online_trials_per_block": 2,
    "conditions": ["imagery"],
    "max_steps": 4,
    "target_s": 0.4,
    "step_s": 0.4,
    "epoch_s": 0.3,
    "rest_s": 0.0,
    "simulation": {"channels": ["C3", "Cz", "C4", "Pz"]},
}


@pytest.fixture
def name():
    return f"test-{uuid.uuid4().hex[:8]}"


@pytest.fixture
def amplifier(name):
    """amplifier(**faults) -> its process, whose ``order`` starts a fault."""
    with ExitStack() as stack:

        def start(**faults):
            script = Path(__file__).with_name("amplifier.py")
            line = [sys.executable, script, json.dumps({"name": name} | faults)]
            process = subprocess.Popen(line, stdin=-1, stdout=-1, text=True)
            stack.enter_context(process)
            stack.callback(process.kill)
            assert process.stdout.readline() == "up\n"
            process.order = lambda words: print(words, file=process.stdin, flush=True)
            return process

        yield start


class Watched(Console):
    """A console that remembers every message."""

    def __init__(self, *args, **options):
        super().__init__(*args, **options)
        self.heard = []

    def poll(self, timeout_s=0.0):
        self.heard += (received := super().poll(timeout_s))
        return received

    def until(self, condition):
        deadline_s = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline_s, self.failures
            self.poll(0.02)

    def all(self, kind):
        return [message for message in self.heard if isinstance(message, kind)]

    def hears(self, *kinds):
        """Wait for the next events of these kinds, in this order. One poll may bring several."""
        start = len(self.heard)

        def all_came():
            unread = (getattr(each, "kind", "") for each in self.heard[start:])
            return all(kind in unread for kind in kinds)

        self.until(all_came)

    def records_for(self, seconds):
        wanted = self.live.n_samples + seconds * self.live.rate_hz
        self.until(lambda: self.live.n_samples >= wanted)

    @property
    def failures(self):
        return " ".join(failure.text for failure in self.all(m.Failure))

    def saved(self, stop=False):
        if stop:
            self.stop()
        self.until(lambda: self.all(m.Saved))
        return read_session(self.all(m.Saved)[-1].path)


@pytest.fixture
def connect(name):
    """connect() -> a console on the test's stream."""
    with ExitStack() as stack:

        def start(selector=name, **options):
            console = stack.enter_context(Watched(Source("lsl", selector), **options))
            console.wait_for(m.Connected)
            return console

        yield start


@pytest.fixture
def recording(connect, tmp_path):
    """recording() -> a console that has begun to record the test's stream."""

    def start():
        console = connect()
        console.record(tmp_path / "session.h5")
        console.wait_for(m.Started)
        return console

    return start


@pytest.fixture(scope="session")
def online_plan(simulate):
    """Two short online blocks, with a ready-made model for the faulty amplifier's channels."""
    with read_session(simulate(**BRISK)) as session:
        models = {"imagery": session.packed_models["imagery-1"]}
    protocol = build_protocol(load_protocol("quick-cursor").model_dump() | BRISK)
    return RunPlan(protocol, models=models)
