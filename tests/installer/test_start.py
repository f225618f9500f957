import ast
import importlib.util
import sys
from pathlib import Path

import pytest

START = Path(__file__).parents[2] / "installer" / "start.py"


@pytest.fixture
def start(tmp_path):
    """The installer, in a checkout of its own, with a list of what it would have run."""
    spec = importlib.util.spec_from_file_location("start", START)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    (tmp_path / "pyproject.toml").write_text("one")
    module.ROOT, module.ENVIRONMENT, module.ran = tmp_path, tmp_path / ".venv", []
    module.ENVIRONMENT.mkdir()
    module.program = lambda name: sys.executable
    module.environment_works = lambda: True
    module.succeeds = lambda command, **_: "pip" not in command or not module.ran.append(command)
    return module


def test_an_old_python_can_read_it_and_is_told_what_to_do(start):
    ast.parse(START.read_text(), feature_version=(3, 7))
    with pytest.raises(start.SetupError, match=r"3\.11 or newer, and this is 3\.9"):
        start.check_python((3, 9))


def test_installs_again_only_when_the_project_file_changes(start):
    start.ensure_installed("test")
    start.ensure_installed("test")
    assert len(start.ran) == 1
    (start.ROOT / "pyproject.toml").write_text("two")
    start.ensure_installed("test")
    assert len(start.ran) == 2


def test_a_failed_install_is_tried_again(start):
    working, start.succeeds = start.succeeds, lambda *_, **__: False
    with pytest.raises(start.SetupError, match="could not be installed"):
        start.ensure_installed("test")
    start.succeeds = working
    start.ensure_installed("test")
    assert len(start.ran) == 1


def test_gives_the_command_for_libraries_that_it_cannot_install(start):
    display = start.ROOT / "workbench" / "gui" / "display.py"
    display.parent.mkdir(parents=True)
    display.write_text(
        "missing_libraries = lambda x11: ['libxcb-cursor.so.0']\n"
        "install_command = lambda _: ['apt-get', 'install', '-y', 'libxcb-cursor0']\n"
    )
    start.install_system_packages = lambda command: False
    with pytest.raises(start.SetupError, match="sudo apt-get install -y libxcb-cursor0"):
        start.ensure_qt_libraries(testing=True)


def test_one_failed_check_fails_the_run_and_hides_no_other(start, capfd):
    start.CHECKS = (("first", "-c", "exit(3)"), ("second", "-c", "print('went on')"))
    assert start.run_checks([]) == 1
    assert "went on" in capfd.readouterr().out
