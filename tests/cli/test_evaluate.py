import sys

import pytest

from ecgcore.cli import main


@pytest.fixture
def folder(tmp_path):
    """Both errors come before any record is read."""
    for name in ("a.hea", "a.atr"):
        (tmp_path / name).touch()
    return str(tmp_path)


def test_a_missing_peer_gives_the_command_that_installs_it(folder, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "sleepecg", None)
    assert main(["evaluate", folder, "--peers"]) == 1
    assert "pip install sleepecg" in capsys.readouterr().err


def test_cross_validation_does_not_score_other_data_in_a_folder_s_place(folder, capsys):
    assert main(["evaluate", folder, "--cross-validate"]) == 2
    assert "only the training databases" in capsys.readouterr().err
