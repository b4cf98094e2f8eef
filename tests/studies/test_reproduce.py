"""Each study on a little of its data."""

import json
import shutil

import pytest

from ecgcore.cli import main
from ecgcore.studies import STUDIES, reproduce


@pytest.fixture
def quick(data, tmp_path):
    def run(name, *databases):
        for database in databases:
            (tmp_path / database).symlink_to(data(database).resolve())
        return reproduce(name, tmp_path, quick=True)

    return run


def cell(found, title, heading, **keys):
    (table,) = (table for table in found.tables if table.title.startswith(title))
    (row,) = (row for row in table.rows if keys.items() <= row.items())
    return row[heading]


def test_aziz2021(quick, data, tmp_path):
    for path in [*data("ludb").glob("data/1.*"), *data("qtdb").glob("sel102.*")]:
        shutil.copy(path, tmp_path)
    found = quick("aziz2021", "mitdb", "chapman", "svdb")
    assert cell(found, "R peaks", "Se 150 ms", detector="terma_frft") > 98
    assert cell(found, "P and T", "P Se", method="terma_frft", data="ludb") > 70
    assert cell(found, "Accuracy of beat types", "paper", classifier="SVM") == 82.2
    same, new = (
        cell(found, "Accuracy of beat types", protocol, classifier="SVM")
        for protocol in ("paper's protocol", "new patients")
    )
    assert same > 90 > new
    keys = {"tested on": "chapman", "figures": "paper's protocol"}
    assert cell(found, "Across databases", "F1 normal", **keys) > 90


def test_mastoi2024(quick):
    found = quick("mastoi2024", "mitdb", "cleveland")
    assert cell(found, "Beats of each record", "Se", record="all") > 98
    assert cell(found, "Classifiers on MIT", "AUC", classifier="forest", figures="80/20") > 0.9
    assert cell(found, "Classifiers on Cleveland", "AUC", classifier="Bayes", figures="80/20") > 0.8
    keys = {"classifier": "KNN", "figures": "new patients"}
    assert 0 < cell(found, "Information entropy", "accuracy", **keys) < 1


def test_rath2022(quick):
    found = quick("rath2022", "ptbdb", "mitdb")
    assert "ecgcore download ptbxl" in cell(found, "Not run", "reason", part="PTB-XL")
    title = "Normal or diseased on MIT-BIH"
    assert cell(found, title, "rank", classifier="LR-AdaBoost", figures="paper") == 1
    assert cell(found, title, "AUC", classifier="LR-AdaBoost", figures="paper's protocol") > 0.8


def test_dehghany2020_prints_and_saves_the_same_tables(data, tmp_path, capsys):
    pytest.importorskip("matplotlib")
    options = ["--data", str(data("mitdb")), "-o", str(tmp_path), "--quick", "--json"]
    assert main(["reproduce", "dehghany2020", *options]) == 0
    (table,) = json.loads(capsys.readouterr().out)["tables"]
    assert json.loads((tmp_path / "dehghany2020.json").read_text())["tables"] == [table]
    paper, same, new = (row["accuracy"] for row in table["rows"] if row["classifier"] == "KNN")
    assert paper == 94.23
    assert same > 90 > new
    (saved,) = tmp_path.glob("*.csv")
    assert len(saved.read_text().splitlines()) == 1 + len(table["rows"])
    assert [path.read_bytes()[1:4] for path in tmp_path.glob("*.png")] == [b"PNG"] * 2


def test_a_seed_repeats(data):
    first, second, other = (
        repr(reproduce("rath2022", data("ptbxl"), seed=seed, quick=True).tables)
        for seed in (3, 3, 4)
    )
    assert first == second != other


@pytest.mark.parametrize("name", STUDIES)
def test_no_data_gives_the_command_that_gets_it(name, tmp_path, capsys):
    assert main(["reproduce", name, "--data", str(tmp_path), "-o", str(tmp_path / "out")]) == 2
    assert "ecgcore download mitdb" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_wrong_usage_is_refused_before_any_work(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["reproduce", "rath2022", "-o", str(tmp_path / "file" / "out")]) == 2
    assert "give another -o" in capsys.readouterr().err
    assert main(["reproduce"]) == 2
    assert main(["reproduce", "--list"]) == 0
    assert set(STUDIES) <= set(capsys.readouterr().out.split())
