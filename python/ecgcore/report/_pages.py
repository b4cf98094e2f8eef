"""Filling the templates."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import jinja2
import numpy as np

import ecgcore
from ecgcore._core import InputError
from ecgcore._core.rhythm import RATE_WINDOW
from ecgcore._messages import printable
from ecgcore._views import clock, legend, paper
from ecgcore._views.rhythm import BeatSeries
from ecgcore._views.shapes import average_beats
from ecgcore.report import _charts, _strips, _text
from ecgcore.report._findings import findings, landmarks
from ecgcore.report._periods import periods

if TYPE_CHECKING:
    from ecgcore.io import Source
    from ecgcore.results import Analysis

_SHOWN_WHOLE_S = 36


def record_page(analysis: Analysis, source: Source, *, index_href: str | None = None) -> str:
    """The report on one recording.

    Args:
        source: The recording that was analysed, from `ecgcore.io.open_source` or `source_of`.
            Only the stretches that are drawn are read.
        index_href: The address of a page to link back to.
    """
    length_s = analysis.summary["duration_s"]
    if source.fs != analysis.fs or source.n_samples != round(length_s * analysis.fs):
        raise InputError(
            f"the analysis is of {length_s:g} s at {analysis.fs:g} Hz, but the source has "
            f"{source.n_samples / source.fs:g} s at {source.fs:g} Hz; pass the analysed one"
        )
    rhythm = BeatSeries(analysis)
    printer = _strips.Printer(analysis, rhythm, source)
    found = findings(analysis, rhythm)
    is_short = length_s <= _SHOWN_WHOLE_S
    illustrated = [] if is_short else [landmarks(analysis, rhythm), *found]
    averages = average_beats(analysis, rhythm, source, analysis.lead_index)
    template = _environment().get_template("record.html")
    return template.render(
        analysis=analysis,
        summary=analysis.summary,
        index_href=index_href,
        findings=found,
        poor_beats=int(np.sum(~rhythm.clean)),
        has_rate=bool(np.isfinite(rhythm.rate_bpm).any()),
        qtc_formula=analysis.qtc.capitalize(),
        whole=printer.whole_recording() if is_short else None,
        examples=[(f, [printer.example(e) for e in f.examples]) for f in illustrated],
        trend=_charts.trend_chart(analysis, rhythm) if len(analysis.beats) else None,
        poincare=_charts.poincare_chart(rhythm),
        shapes=printer.shapes(averages),
        periods=periods(analysis, rhythm),
    )


def index_page(rows: Iterable[Mapping[str, Any]]) -> str:
    """A table of recordings, each linked to its report.

    Each row is a `RecordResult.row()`, with the relative path of the record's page as "report".
    """
    listed = list(rows)
    done = [row for row in listed if not row["error"]]
    template = _environment().get_template("index.html")
    return template.render(done=done, failed=[row for row in listed if row["error"]])


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ecgcore.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters.update(
        clock=clock.clock,
        duration=clock.duration,
        number=_text.number,
        percent=_text.percent,
        counted=_text.counted,
        printable=printable,
        css_text=_text.css_text,
        place=lambda value: f"{round(value, 2):g}",
        href=lambda path: quote(os.fsencode(path)),
    )
    environment.globals.update(
        version=ecgcore.__version__,
        legend=legend,
        RATE_WINDOW=RATE_WINDOW,
        CHART_SIZE=_charts.SIZE,
        PANEL_MM=_strips.PANEL_MM,
        MM_PER_S=paper.MM_PER_S,
        STANDARD_GAIN=paper.STANDARD_GAIN,
        PER_MM=_strips.PER_MM,
    )
    return environment
