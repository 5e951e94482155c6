"""Fixtures and settings for every test."""

import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

REPOSITORY = Path(__file__).resolve().parent.parent

# Tests run side by side, and their matrices are too small to gain from threads.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def repository():
    return REPOSITORY


@pytest.fixture(scope="session")
def shared():
    """The folder of real files and published values that may lie beside the checkout."""
    folder = REPOSITORY.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the real data files in ../shared")
    return folder


@pytest.fixture(scope="session")
def program():
    """Find a system program under any of its names, or skip the test."""

    def find(*names):
        for name in names:
            if path := shutil.which(name):
                return path
        pytest.skip(f"needs {names[0]} on PATH")

    return find


@dataclass
class Run:
    """What one command line did."""

    status: int
    stdout: str
    stderr: str

    @property
    def json(self):
        assert self.stdout, self.stderr
        return json.loads(self.stdout)


@pytest.fixture(scope="session")
def cli():
    """Run `optembed ARGUMENTS` in this process. A traceback fails the test."""
    from optembed.cli.main import app

    def run(*arguments, stdin=None):
        words = [str(argument) for argument in arguments]
        outcome = CliRunner().invoke(app, words, input=stdin, catch_exceptions=False)
        return Run(outcome.exit_code, outcome.stdout, outcome.stderr)

    return run


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of test names: gzip's hold the time, and parallel workers must agree."""
    return argname if isinstance(val, bytes) else None


def pytest_sessionfinish(session):
    """With OPTEMBED_NO_SKIPS set, as in CI, a skipped test fails the run."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("OPTEMBED_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nOPTEMBED_NO_SKIPS is set, and tests were skipped.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
