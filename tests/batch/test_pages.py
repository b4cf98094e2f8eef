"""Where the report's pages go. What is on them is not under test, so they are made up."""

import json
import sys
from types import SimpleNamespace

import pytest

from archives import write_record
from ecgcore import InputError
from ecgcore.batch import analyze_many


@pytest.fixture(autouse=True)
def _plain_pages(monkeypatch):
    report = SimpleNamespace(
        record_page=lambda analysis, source, index_href: f"{analysis.name} {index_href}\n",
        index_page=lambda rows: json.dumps([row["report"] for row in rows]) + "\n",
    )
    monkeypatch.setitem(sys.modules, "ecgcore.report", report)


def first_line(path):
    return path.read_text().splitlines()[0]


def test_pages_and_index_lead_to_each_other(tmp_path):
    for name in ("deep/er/a", "index"):
        write_record(tmp_path / "in" / name)
    inputs, output = [tmp_path / "in", tmp_path / "missing"], tmp_path / "out"
    analyze_many(inputs, output)
    for is_rerun in (False, True):
        assert analyze_many(inputs, output, report=True)[0].skipped == is_rerun
        pages = json.loads(first_line(output / "index.html"))
        assert pages == ["index.record.html", "deep/er/a.html", ""]
    assert first_line(output / pages[0]) == "index index.html"
    assert first_line(output / pages[1]) == "deep/er/a ../../index.html"


def test_other_people_s_pages_are_kept(tmp_path):
    write_record(tmp_path / "a")
    (tmp_path / "a.html").write_text("the recorder's own report")
    assert "own output" in analyze_many(tmp_path, tmp_path, report=True)[0].error
    (tmp_path / "index.html").write_text("a home page")
    with pytest.raises(InputError, match="own output"):
        analyze_many(tmp_path, tmp_path, report=True)
    assert first_line(tmp_path / "a.html") == "the recorder's own report"
    assert first_line(tmp_path / "index.html") == "a home page"


def test_a_report_needs_a_folder(tmp_path):
    with pytest.raises(InputError, match="output folder"):
        analyze_many(write_record(tmp_path / "a"), report=True)
