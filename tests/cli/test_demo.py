import json
import subprocess
import sys
import tempfile
from pathlib import Path

from ecgcore.cli import main


def test_it_ends_by_naming_a_report(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert main(["demo"]) == 0
    report = Path(capsys.readouterr().out.splitlines()[-1].removeprefix("Open the report: "))
    assert report.is_relative_to(tmp_path)
    assert "Simulated ECG" in report.read_text(encoding="utf-8")


def test_what_is_found_is_close_to_the_truth(tmp_path, capsys):
    assert main(["demo", "--json", "-o", str(tmp_path)]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["report"] == str(tmp_path / "demo.html")
    beats, intervals, episodes = (table["rows"] for table in printed["tables"])
    assert {"All", "Supraventricular", "Ventricular"} <= {row["class"] for row in beats}
    assert beats[0]["true"] == beats[0]["found"] == beats[0]["correct"]
    assert all(row["correct"] >= 0.85 * row["true"] for row in beats)
    assert all(abs(row["found"] - row["true"]) < 20 for row in intervals)
    assert all(abs(row["found"] - row["true"]) < 0.2 * row["true"] for row in episodes)


def test_no_file_is_lost_and_reruns_add_none(tmp_path):
    (tmp_path / "demo.html").write_text("mine")
    for _ in range(2):
        assert main(["demo", "-o", str(tmp_path)]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["demo-2.html", "demo.html"]
    assert (tmp_path / "demo.html").read_text() == "mine"


def test_it_needs_no_matplotlib(tmp_path):
    code = (
        "import sys; sys.modules['matplotlib'] = None; from ecgcore.cli import main; exit(main())"
    )
    subprocess.run([sys.executable, "-c", code, "demo", "-o", tmp_path], check=True)
    assert (tmp_path / "demo.html").exists()
