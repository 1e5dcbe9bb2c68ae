import contextlib
import json
import os
import re
import shutil

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from tests import support
from tests.workspace import fill
from wingwear.cli import main
from wingwear.reliability import design
from wingwear.virtual import training
from wingwear_device import ticks
from wingwear_hil import bench

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def logs():
    if not support.LOGS:
        pytest.skip("set WINGWEAR_LOGS to the folder of the real logs")
    return support.LOGS


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Where the real logs are given, a test of them may not be skipped for any reason."""
    report = yield
    if support.LOGS and report.skipped and "logs" in item.fixturenames:
        report.outcome = "failed"
        report.longrepr = f"WINGWEAR_LOGS is set, but this was skipped: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def micropython():
    """Runs a script of tests/on_micropython on the real interpreter."""
    if not bench.micropython_command():
        required = os.environ.get("WINGWEAR_REQUIRE_MICROPYTHON")
        (pytest.fail if required else pytest.skip)("MicroPython's unix port is not installed")
    return support.run_on_micropython


@pytest.fixture(params=["cpython", "micropython"])
def runtime(request):
    if request.param == "micropython":
        request.getfixturevalue("micropython")
    return request.param


class Command:
    """The `wingwear` command, run in this process."""

    def __call__(self, *arguments, status=0, stdin=None):
        result = CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)

    def error(self, *arguments):
        """Return what a command that fails says, less any notice that kernels are compiled."""
        return re.sub("Compiling .*\n", "", self(*arguments, status=1).stderr)


@pytest.fixture
def wingwear():
    return Command()


@pytest.fixture(scope="session")
def filled_workspace(tmp_path_factory):
    with contextlib.chdir(folder := tmp_path_factory.mktemp("workspace")):
        fill(folder, Command())
    return folder


@pytest.fixture
def workspace(filled_workspace, tmp_path, monkeypatch):
    """Work in a fresh copy of the folder of workspace.py, with fewer rounds of simulation."""
    monkeypatch.chdir(folder := shutil.copytree(filled_workspace, tmp_path / "workspace"))
    monkeypatch.setattr(design, "BOOTSTRAPS", 10)
    monkeypatch.setattr(training, "NETWORKS", 3)
    return folder


class Clock:
    """The monitor's own clock, in the test's hands. It starts just before it wraps."""

    def __init__(self):
        self.us = 1000 * 2**30 - 3_000_000

    def run(self, board, seconds, frames=list):
        for _ in range(seconds):
            self.us += 1_000_000
            board.hear(frames())


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(ticks, "us", lambda: clock.us % 2**30)
    monkeypatch.setattr(ticks, "ms", lambda: clock.us // 1000 % 2**30)
    return clock
