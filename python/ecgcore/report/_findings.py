"""What a recording shows, and which stretches of it make the case."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ecgcore._core.rhythm import RATE_WINDOW
from ecgcore._views.clock import duration
from ecgcore._views.legend import CLASSES, EPISODES, RATE, Key, beats_key
from ecgcore.report._text import counted, number, percent

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ecgcore._views.rhythm import BeatSeries
    from ecgcore.results import Analysis, Episode, EpisodeKind

_MOST_PAUSES = 3
_EXAMPLES_OF_CLASS = {"V": 3, "S": 3, "F": 1, "Q": 1}
_HALF_BEAT_S = 0.2
_BPM_PER_ODD_BEAT = 5  # What a usual strip may be off the median rate to avoid an ectopic beat.
_SLOW_BPM = 50  # Below it one row holds too few of the beats that make up a rate.
_LONG_EPISODE_S = 20  # Its middle is then worth a strip of its own.


class Example(NamedTuple):
    """A stretch to show. It is shaded if `shaded`, and seen to its end if `whole`."""

    title: str
    start_s: float
    end_s: float
    shaded: bool = True
    whole: bool = False


class Finding(NamedTuple):
    anchor: str
    key: Key
    amount: str
    detail: str
    examples: list[Example]


def findings(analysis: Analysis, rhythm: BeatSeries) -> list[Finding]:
    """Episodes, then beats that are not normal, and last the unusable signal."""
    by_kind = {kind: [e for e in analysis.episodes if e.kind == kind] for kind in EPISODES}
    unusable = by_kind.pop("unusable")
    found = [_of_episodes(kind, episodes) for kind, episodes in by_kind.items() if episodes]
    found += [*_couplets(analysis, rhythm), *_of_classes(analysis, rhythm)]
    return [*found, _of_episodes("unusable", unusable)] if unusable else found


def landmarks(analysis: Analysis, rhythm: BeatSeries) -> Finding:
    """The strips of every report: the usual rhythm and its extremes, or else the bare signal."""
    rate, time_s = rhythm.rate_bpm, rhythm.time_s
    timed = np.flatnonzero(np.isfinite(rate))
    if not len(timed):
        length = analysis.summary["duration_s"]
        places = {"Start": 0, "Middle": length / 2, "End": length}
        examples = [Example(name, at, at, shaded=False) for name, at in places.items()]
        return Finding("rate", Key("Signal", RATE), "", "", examples)

    def window(title: str, last: np.intp) -> Example:
        title, is_slow = f"{title}, {number(rate[last])} bpm", rate[last] < _SLOW_BPM
        return Example(title, time_s[last - RATE_WINDOW], time_s[last], shaded=False, whole=is_slow)

    commonest = max(CLASSES, key=lambda label: analysis.summary[f"{label.lower()}_beats"])
    others = np.cumsum(rhythm.label != commonest)
    odd_beats = others[timed] - others[timed - RATE_WINDOW]
    oddness = abs(rate[timed] - np.median(rate[timed])) + _BPM_PER_ODD_BEAT * odd_beats
    examples = [
        window("Usual rhythm", timed[oddness.argmin()]),
        window("Lowest rate", timed[rate[timed].argmin()]),
        window("Highest rate", timed[rate[timed].argmax()]),
    ]
    if not analysis.summary["pause_episodes"]:
        last = np.nanargmax(rhythm.rr_s)
        title = f"Longest RR interval, {rhythm.rr_s[last]:.2f} s"
        examples.append(Example(title, time_s[last - 1], time_s[last]))
    return Finding("rate", Key("Heart rate", RATE), "", "", examples)


def _of_episodes(kind: EpisodeKind, episodes: list[Episode]) -> Finding:
    by_length = sorted(episodes, key=lambda e: -e.duration_s)
    longest, several = by_length[0], len(episodes) > 1
    length = duration(longest.duration_s)
    total = duration(sum(e.duration_s for e in episodes))
    facts = [f"{total} in all", f"longest {length}"] if several else [length]

    if kind == "pause":
        amount, facts = counted(len(episodes), "pause"), facts[-1:]
        examples = [
            Example(f"Pause of {e.duration_s:.2f} s", e.start_s, e.end_s, whole=True)
            for e in by_length[:_MOST_PAUSES]
        ]
    elif kind == "unusable":
        amount = f"{len(episodes):,} {'stretches' if several else 'stretch'}"
        examples = [Example(f"Start of a stretch of {length}", longest.start_s, longest.end_s)]
    else:
        amount = counted(len(episodes), "run" if kind == "ventricular_run" else "episode")
        if kind == "ventricular_run":
            longest = max(by_length, key=lambda e: e.beats)
            facts = [f"{'longest ' if several else ''}{longest.beats:,} beats"]
        examples = [_onset("Longest" if several else "Onset", longest)]
        if kind not in ("bigeminy", "trigeminy"):
            word, pick = ("slowest", min) if kind == "bradycardia" else ("fastest", max)
            extreme = pick(episodes, key=lambda e: e.rate_bpm)
            facts.append(f"{f'{word} ' if several else ''}averaging {number(extreme.rate_bpm)} bpm")
            if extreme is not longest:
                examples.append(_onset(word.capitalize(), extreme))
        if longest.duration_s > _LONG_EPISODE_S:
            middle = (longest.start_s + longest.end_s) / 2
            title = "Middle of the longest" if several else "Middle"
            examples.insert(1, Example(title, middle, middle, shaded=False))
    return Finding(kind, EPISODES[kind], amount, ", ".join(facts), examples)


def _onset(word: str, episode: Episode) -> Example:
    size = f"{episode.beats:,} beats in {duration(episode.duration_s)}"
    return Example(
        f"{word}: {size}, {number(episode.rate_bpm)} bpm",
        episode.start_s - _HALF_BEAT_S,
        episode.end_s + _HALF_BEAT_S,
        whole=episode.kind == "ventricular_run",
    )


def _couplets(analysis: Analysis, rhythm: BeatSeries) -> Iterator[Finding]:
    ventricular = rhythm.label == "V"
    joined = np.pad(ventricular[:-1] & ventricular[1:] & np.isfinite(rhythm.rr_s[1:]), 1)
    first = np.flatnonzero(joined[1:-1] & ~joined[:-2] & ~joined[2:])
    if len(first):
        time_s, shown = rhythm.time_s, _surest(analysis, first)
        example = Example("Couplet", time_s[shown] - _HALF_BEAT_S, time_s[shown + 1] + _HALF_BEAT_S)
        key = Key("Ventricular couplet", CLASSES["V"].colour)
        yield Finding("couplet", key, counted(len(first), "couplet"), "", [example])


def _of_classes(analysis: Analysis, rhythm: BeatSeries) -> Iterator[Finding]:
    for label, most in _EXAMPLES_OF_CLASS.items():
        members = np.flatnonzero(rhythm.label == label)
        if not len(members):
            continue
        clean = members[rhythm.clean[members]]
        detail = f"{percent(analysis.summary[f'{label.lower()}_burden_pct'])} of beats"
        if len(clean) < len(members):
            detail += f"; {len(members) - len(clean):,} in poor signal"
        candidates = clean if len(clean) else members
        examples = []
        for part in np.array_split(candidates, min(most, len(candidates))):
            at = rhythm.time_s[_surest(analysis, part)]
            examples.append(Example(f"{label} beat", at - _HALF_BEAT_S, at + _HALF_BEAT_S))
        amount = counted(len(members), "beat")
        yield Finding(f"class-{label}", beats_key(label), amount, detail, examples)


def _surest(analysis: Analysis, indices: NDArray[np.intp]) -> int:
    beats = analysis.beats
    return int(indices[np.argmax(beats["confidence"][indices] * beats["quality"][indices])])
