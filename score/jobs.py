"""Running other programs, and the folder for the files that go to and from them."""

import subprocess
import tempfile
import time
from pathlib import Path

_SCRATCH = tempfile.TemporaryDirectory(prefix="sineswarm-score-")  # Removed when Python exits.
SCRATCH = Path(_SCRATCH.name)


class ScoreError(Exception):
    """A fault that the user can mend. It is shown as one line, with no traceback."""


def run(*command: object, env: dict[str, str] | None = None, timeout_s: float | None = None) -> float:
    """Runs a program silently, and returns its wall time in seconds."""
    words, start_s = [str(word) for word in command], time.perf_counter()
    try:
        done = subprocess.run(words, capture_output=True, text=True, env=env, timeout=timeout_s, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ScoreError(f"cannot run {words[0]}: {error}") from error
    if done.returncode:
        raise ScoreError(f"{words[0]} failed: {done.stderr.strip()[-300:]}")
    return time.perf_counter() - start_s
