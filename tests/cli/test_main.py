import pytest

from workbench.cli.main import command_modules, main


@pytest.mark.parametrize("command", [None, *command_modules()])
def test_every_command_explains_itself(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([command, "--help"] if command else ["--help"])
    assert stop.value.code == 0
    assert capsys.readouterr().out.startswith(f"usage: bci-workbench {command or ''}")
