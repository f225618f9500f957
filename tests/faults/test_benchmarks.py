"""Short runs of the long benchmarks, for what they lose and not for how fast they are."""

import json
import subprocess
import sys
from pathlib import Path

import pytest


def benchmark(name, *words):
    script = Path(__file__).parents[2] / "benchmarks" / f"{name}.py"
    return json.loads(subprocess.check_output([sys.executable, script, "--json", *words]))


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_every_killed_recording_is_recovered():
    assert benchmark("faults", "--kills", "4", "--rate", "1000")["recovered"] == 4


def test_no_sample_is_lost_at_64_channels_and_5000_hz():
    figures = benchmark("acquisition", "--seconds", "3")
    assert figures["n_samples"] > 50_000
    assert figures["samples_lost"] == 0
