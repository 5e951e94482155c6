"""The progress line on a real pseudo-terminal, and a real Ctrl-C."""

import json
import math
import os
import re
import select
import signal
import subprocess
import sys
import time

import pytest

import optembed
from optembed.base.budget import Progress
from optembed.cli.progress import describe

pty = pytest.importorskip("pty", reason="needs a POSIX terminal")


def read_until(terminal, pattern):
    """Wait for the terminal to show the pattern."""
    shown, deadline = b"", time.monotonic() + 300
    while not re.search(pattern, shown):
        assert select.select([terminal], [], [], max(0, deadline - time.monotonic()))[0], shown
        shown += os.read(terminal, 4096)


def test_ctrl_c_prints_and_saves_the_best_proved_bracket(tmp_path):
    screen, terminal = pty.openpty()
    files = ["--certificate", "proof.json", "--points", "points.csv"]
    words = ["distortion", "regular:3,400", "--tol", "1e-12", "--json", *files]
    with subprocess.Popen(
        [sys.executable, "-m", "optembed", *words],
        cwd=tmp_path,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "100"},
        stdout=subprocess.PIPE,
        stderr=terminal,
        # A shell starts background jobs with SIGINT ignored, and children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            read_until(screen, rb"\d+ s  lower ~[\d.]+  upper ~[\d.]+  gap \d")
            process.send_signal(signal.SIGINT)
            read_until(screen, rb"\x1b\[\?25h")  # the line is gone, and the cursor is back
            answer = json.loads(process.communicate(timeout=300)[0])
        finally:
            process.kill()
            os.close(screen)

    assert (process.returncode, answer["status"]) == (130, "interrupted")
    verdict = optembed.verify(tmp_path / "proof.json", "regular:3,400")
    assert verdict.valid
    assert (verdict.lower, verdict.upper) == pytest.approx((answer["lower"], answer["upper"]))
    assert len((tmp_path / "points.csv").read_text().splitlines()) == 401
    assert sorted(path.name for path in tmp_path.iterdir()) == ["points.csv", "proof.json"]


def test_the_line_shows_only_the_bounds_that_are_known():
    both = Progress(1.5, 2.0, 3.0, "check")
    assert describe(both, 3.2) == "3 s  lower ~1.5  upper ~2  gap 2.5e-01  check"
    assert describe(both._replace(upper=math.inf), 4) == "4 s  lower ~1.5  check"
    assert describe(None, 0) == "0 s  starting"
