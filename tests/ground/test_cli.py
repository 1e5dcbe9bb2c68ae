import subprocess
import sys

import pytest

from tests import support


def test_help_loads_no_heavy_library():
    program = "import sys; from wingwear.cli import main; main(['--help'], standalone_mode=False)"
    program += "; print({'numba', 'scipy', 'numpy', 'matplotlib', 'pymavlink'} & set(sys.modules))"
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert "replay" in output
    assert output.endswith("set()\n")


@pytest.mark.parametrize(
    ("content", "words"),
    [(None, "No such file"), (b"", "empty"), (bytes(range(256)), "not recognised")],
)
def test_bad_input_is_one_message(wingwear, tmp_path, content, words):
    if content is not None:
        (tmp_path / "a.bin").write_bytes(content)
    message = wingwear.error("count", tmp_path / "a.bin")
    assert "a.bin" in message
    assert words in message
    assert message.count("\n") == 1


def test_bad_usage_is_status_2(wingwear):
    assert "--kind" in wingwear("spectrum", "a.db", "--kind", "other", status=2).stderr


def test_the_active_zone_is_printed(wingwear, tmp_path):
    (tmp_path / "a.wwr").write_bytes(support.flight_of([1, 1.6, 0.7, 1.3, 0.7], rate_hz=5).data)
    printed = [line.split() for line in wingwear("count", tmp_path / "a.wwr").stdout.splitlines()]
    assert ["g", "from", "\\", "to", "15", "16", "17", "18"] in printed
    assert ["1.57", "LL", "15", ".", ".", ".", "1"] in printed
    assert ["0.71", "LL", "18", ".", "1", ".", "."] in printed
