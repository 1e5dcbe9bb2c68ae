"""Every public name has a docstring, and an example in it that is run here.

The examples run in the folder of workspace.py. They may use `ww`, `np`, the two other packages, and
`port`, at which a monitor is listening.
"""

import contextlib
import doctest
import inspect
import subprocess
import sys
from importlib import metadata

import numpy as np
import pytest

import wingwear as ww
import wingwear_firmware
import wingwear_hil
from tests import support
from wingwear_hil import bench

PACKAGES = {"ww": ww, "wingwear_hil": wingwear_hil, "wingwear_firmware": wingwear_firmware}


def public_names(package, prefix):
    for name in package.__all__:
        value = getattr(package, name)
        if inspect.ismodule(value):
            yield from public_names(value, f"{prefix}.{name}")
        elif name != "__version__":
            yield f"{prefix}.{name}", value


PUBLIC = {name: value for p, each in PACKAGES.items() for name, value in public_names(each, p)}


def examples_in(name):
    return [test for test in doctest.DocTestFinder().find(PUBLIC[name], name) if test.examples]


EXAMPLES = {test.name: test for name in PUBLIC for test in examples_in(name)}


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_an_example_and_a_place_in_the_manual(name):
    assert name in EXAMPLES
    manual = (support.ROOT / "docs" / "library.md").read_text("utf-8")
    assert f"`{name.removeprefix('ww.')}" in manual


@pytest.mark.parametrize("name", EXAMPLES)
def test_its_example_runs(name, workspace):
    test, report = EXAMPLES[name], []
    test.globs = {**PACKAGES, "np": np}
    with contextlib.ExitStack() as stack:
        if any("(port" in example.source for example in test.examples):
            monitor = bench.MonitorProcess(workspace / "card", support.aircraft(), "cpython")
            test.globs["port"] = stack.enter_context(monitor).port
        doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not report, "".join(report)


def test_dir_lists_the_public_names_and_no_others():
    script = "import wingwear as ww, sys; print(dir(ww) == ww.__all__, 'numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True False\n"
    assert {"read", "assess", "find_cycles", "Store", "sequences", "__version__"} <= set(dir(ww))
    assert dir(ww.sequences) == ["build", "from_flights", "omit", "programme"]


def test_the_version_is_that_of_the_package(wingwear):
    assert ww.__version__ == metadata.version("wingwear")
    assert ww.__version__ in wingwear("--version").stdout
