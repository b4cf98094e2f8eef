"""Libraries that need not be installed."""

from __future__ import annotations

import shlex
from importlib import import_module


def require(module: str, purpose: str, requirement: str) -> None:
    """Imports `module`, or says that `purpose` needs it and that pip gets it as `requirement`."""
    try:
        import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {error.name or module}; run: pip install {shlex.quote(requirement)}"
        ) from error
