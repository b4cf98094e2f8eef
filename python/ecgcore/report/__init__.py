"""Holter-style reports: self-contained HTML pages that run no script and fetch nothing."""

from ecgcore.report._pages import index_page, record_page

__all__ = ["index_page", "record_page"]
