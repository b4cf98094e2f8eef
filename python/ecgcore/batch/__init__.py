"""Analysing many recordings."""

from ecgcore.batch.result import RecordResult
from ecgcore.batch.run import analyze_many

__all__ = ["RecordResult", "analyze_many"]
