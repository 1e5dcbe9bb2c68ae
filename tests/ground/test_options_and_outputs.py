"""An option is applied or refused. An output is whole, and never replaces an input."""

import errno
import os
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from tests.ground.pinning import ask, only_channel, refusal
from tests.workspace import SORTIES
from wingwear.cli import main

pytestmark = pytest.mark.usefixtures("workspace")
ALPHA = "--aircraft alpha.toml"


@pytest.mark.parametrize("source", ["logs/0.bin", "logs/1.tlog", "logs/2.ulg", "fleet.db"])
@pytest.mark.parametrize(
    "flag", ["--offset 1", "--unit m/s2", "--rate 10", "--time-unit ms", "--decimal ,", "--sheet a"]
)
def test_an_option_that_no_file_has_a_use_for_is_refused(wingwear, source, flag):
    message = refusal(wingwear, f"count {source} {flag} --store new.db")
    assert f"{source}: {flag.split()[0]} cannot be applied" in message
    assert ask(wingwear, "count unnamed.bin --store new.db")
    assert len(ask(wingwear, "flights new.db")["flights"]) == 1


def test_an_option_that_suits_some_files_names_the_others(wingwear):
    found = ask(wingwear, "count logs/0.bin logs/3.csv --rate 25")
    assert "logs/0.bin: --rate is not applied to it, being for a table." in found["warnings"]
    # Of the table's 1,650 samples in the air, the touchdown's 3 s now take 75.
    assert [flight["seconds"] for flight in found["flights"]] == [29.98, (1650 - 75 - 1) / 25]


def test_a_logged_signal_takes_a_unit_and_an_offset(wingwear):
    """IMU.AccX is half of nz - 1 in these flights."""
    found = ask(wingwear, "count logs/0.bin --column IMU.AccX --unit +m/s2 --offset 1")
    highest = 1 + (SORTIES["logs/0.bin"].loads.max() - 1) / 2
    assert only_channel(found)["max"] == pytest.approx(highest, abs=1e-3)


def test_a_second_value_is_refused_unless_it_is_the_same(wingwear):
    result = wingwear("life", "logs", *ALPHA.split(), "--aircraft", "bravo.toml", status=2)
    assert "alpha.toml and as bravo.toml" in result.stderr
    assert ask(wingwear, f"life logs {ALPHA} {ALPHA}")["aircraft"] == "alpha"


@pytest.mark.parametrize(
    "line",
    [
        "spectrum logs --clones 3",
        "spectrum logs --kind env --deviations 2",
        "sequence logs -o out.csv --max-rate 3",
        f"omit rig.csv {ALPHA} --threshold 3 --loss 2",
    ],
)
def test_an_option_that_the_others_leave_no_use_for_is_refused(wingwear, line):
    assert "--" in wingwear(*line.split(), status=2).stderr.split("Error:")[1]


WRITERS = {
    "spectrum {} -o {}": "logs/3.csv",
    "spectrum logs -o {1}": "logs/3.csv",
    "sequence {} -o {}": "logs/3.csv",
    "programme programme.toml -o {1}": "logs/3.csv",
    f"omit {{}} {ALPHA} -o {{}}": "rig.csv",
    f"crack {{}} {ALPHA} -o {{}}": "rig.csv",
    "vibration {} --breakpoints 2 --profile {}": "logs/3.csv",
    "sequence logs --aircraft tested.toml -o {1}": "tests.csv",
}


@pytest.mark.parametrize("by", ["its name", "a link"])
@pytest.mark.parametrize("line", WRITERS)
def test_no_output_replaces_an_input(wingwear, line, by):
    source = Path(WRITERS[line])
    before = source.read_bytes()
    Path("link.csv").hardlink_to(source)
    output = "link.csv" if by == "a link" else source.absolute()
    assert "it is an input too" in refusal(wingwear, line.format(source, output))
    assert source.read_bytes() == before


def test_a_page_does_not_replace_a_log_that_is_named_like_one(wingwear):
    shutil.copyfile("logs/0.bin", "a.html")
    assert "it is an input too" in refusal(wingwear, "report a.html -o a.html")


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("report logs -o", "out.html"),
        ("sequence logs -o", "out.csv"),
        ("spectrum logs -o", "out.xlsx"),
        ("spectrum logs -o", "out.png"),
        ("strength tests.csv -o", "out.svg"),
        ("programme programme.toml -o", "out.csv"),
        ("vibration fast.ulg --breakpoints 2 --profile", "out.csv"),
    ],
)
def test_a_full_disk_leaves_the_earlier_output(wingwear, monkeypatch, line, name):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    Path(name).write_text("earlier")
    before = set(Path().iterdir())
    monkeypatch.setattr(os, "fsync", full)
    assert f"{name}: it could not be written" in refusal(wingwear, f"{line} {name}")
    assert (Path(name).read_text(), set(Path().iterdir())) == ("earlier", before)


def test_a_write_that_the_system_cuts_short_leaves_nothing(wingwear):
    resource = pytest.importorskip("resource")
    ask(wingwear, "sequence logs -o first.csv")  # so that nothing is left to compile
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        message = refusal(wingwear, "sequence logs -o out.csv")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "out.csv: it could not be written" in message
    assert not [*Path().glob("*out.csv*")]


ESCAPE = "\x1b]0;title\x07\x1b[2J"


@pytest.mark.parametrize(
    "arguments",
    [
        ["life", ESCAPE],
        ["life", "logs", "--aircraft", "odd.toml"],
        ["count", "logs/3.csv", "--column", ESCAPE],
        ["count", "logs", "--imu", ESCAPE],
        ["count", "logs", f"--{ESCAPE}"],
        ["inspect", "logs/0.bin", ESCAPE],
        ["tag", ESCAPE, "--store", "fleet.db", "--tag", "a"],
        [ESCAPE],
    ],
)
def test_an_error_passes_no_escape_to_the_terminal(arguments):
    Path("odd.toml").write_text('"\\u001b[2J" = 1')
    result = CliRunner().invoke(main, arguments, color=True, catch_exceptions=False)
    assert result.exit_code
    assert "Error" in result.output
    assert not {"\x1b", "\x07"} & set(result.output)
