import contextlib
import os
import select
import socket
import subprocess
import sys
import threading
import tty

import pytest

from tests import support
from tests.support import files_under
from wingwear_firmware import bundle
from wingwear_hil import bench

CHIP = '[sensors.root]\nsource = "hx711"\nbridge = "none"\ndata_pin = {pin}\nclock_pin = 3\n'


@pytest.mark.parametrize(
    ("board", "architecture"),
    [
        ("pico", 4),
        pytest.param("esp32", 10, marks=pytest.mark.long),
        pytest.param("pico2", 7, marks=pytest.mark.long),
        pytest.param("esp32s3", 10, marks=pytest.mark.long),
        pytest.param("pyboard", 7, marks=pytest.mark.long),
        pytest.param("esp32c3", 11, marks=pytest.mark.long),
        pytest.param("linux", 0, marks=pytest.mark.long),
    ],
)
def test_a_build_is_reproducible_and_for_its_processor(wingwear, tmp_path, board, architecture):
    wingwear("firmware", "build", "--board", board, "-o", tmp_path / "one")
    command = [sys.executable, "-m", "wingwear", "firmware", "build", "--board", board, "-o", "two"]
    subprocess.run(command, cwd=tmp_path, check=True, env={**os.environ, "PYTHONHASHSEED": "7"})
    files = files_under(tmp_path / "one")
    assert files == files_under(tmp_path / "two")
    if architecture:
        assert files["lib/wingwear_device/frames.mpy"][:3] == bytes([77, 6, architecture << 2 | 3])
    else:
        assert b"WatchdogSec" in files["wingwear.service"]


@pytest.mark.parametrize(
    ("board", "tables", "words"),
    [
        ("pico", CHIP.format(pin=1), "pin 1 is both monitor.rx_pin and sensors.root.data_pin"),
        ("pico", "[monitor]\nrate_hz = 2000", "and the pico has 228. Lower monitor.rate_hz to"),
        ("linux", CHIP.format(pin=2), "Send its readings as text"),
        ("pico", '[sensors.a]\nsource = "text"', "[text_port] uart"),
        (
            "pico",
            '[sensors.a]\nsource = "hx711"\ndata_pin = 2\nclock_pin = 3',
            "sensors.a.bridge must be given",
        ),
        ("pico", "[channels.a]\nmin = 0\nmax = 90\nsensors.b = 1", "needs a [sensors.b]"),
    ],
)
def test_settings_are_checked_against_the_board(wingwear, tmp_path, board, tables, words):
    (tmp_path / "a.toml").write_text(tables)
    options = "--board", board, "--aircraft", tmp_path / "a.toml", "-o", tmp_path / "out"
    assert words in wingwear.error("firmware", "build", *options)
    assert not (tmp_path / "out").exists()


def test_a_build_replaces_a_bundle_and_nothing_else(wingwear, tmp_path):
    (tmp_path / "main.py").write_text("mine")
    assert "main.py of its own" in wingwear.error(
        "firmware", "build", "--board", "pico", "-o", tmp_path
    )
    (tmp_path / "main.py").rename(tmp_path / "notes.txt")
    for board in "pico", "linux":
        wingwear("firmware", "build", "--board", board, "-o", tmp_path)
    assert sorted(files_under(tmp_path)) == [
        "manifest.json", "notes.txt", "settings.json", "wingwear-monitor.pyz", "wingwear.service",
    ]  # fmt: skip


def test_the_linux_monitor_feeds_systemds_watchdog(tmp_path, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "n"))
        systemd.settimeout(20)
        monkeypatch.setenv("NOTIFY_SOCKET", str(tmp_path / "n"))
        with bench.MonitorProcess(tmp_path, support.aircraft(), "cpython"):
            assert systemd.recv(100) == b"WATCHDOG=1"


def test_the_bundle_drives_both_chips_and_a_watchdog(tmp_path, micropython):
    hx711 = {"source": "hx711", "data_pin": 2, "clock_pin": 3, "bridge": "none"}
    ads1220 = {**hx711, "source": "ads1220", "command_pin": 4, "select_pin": 5, "ready_pin": 6}
    sensors = {"a": hx711, "b": ads1220, "c": {"source": "text"}}
    aircraft = support.aircraft(sensors=sensors, text_port={"uart": 1})
    bundle.write(bench.firmware(aircraft, "micropython"), tmp_path)
    calls = micropython("board_calls", str(tmp_path), path=str(tmp_path / "lib"))
    assert " ".join(call for call in calls if call != "UART.readinto") == (
        "Pin() SoftSPI.read SoftSPI.write Timer.init UART.any UART.write WDT.feed"
    )


@contextlib.contextmanager
def board_on_usb(folder):
    """MicroPython's prompt behind a serial port: two raw ptys, bridged."""
    (inner, prompt), (outer, port) = os.openpty(), os.openpty()
    tty.setraw(prompt)
    tty.setraw(port)
    ends = {"stdin": prompt, "stdout": prompt, "stderr": prompt}
    process = subprocess.Popen(bench.micropython_command(), cwd=folder, **ends)
    stop = threading.Event()

    def bridge():
        while not stop.is_set():
            for end in select.select([inner, outer], [], [], 0.02)[0]:
                os.write(outer if end == inner else inner, os.read(end, 4096))

    thread = threading.Thread(target=bridge)
    thread.start()
    try:
        yield os.ttyname(port)
    finally:
        stop.set()
        thread.join()
        process.kill()
        process.wait()
        for descriptor in inner, prompt, outer, port:
            os.close(descriptor)


def test_install_copies_the_bundle_and_keeps_the_records(wingwear, tmp_path, micropython):
    board = tmp_path / "board"
    (board / "lib/wingwear_device/old").mkdir(parents=True)
    stale = "wingwear_old.mpy", "wingwear_device/old.py", "wingwear_device/old/older.mpy"
    for path in *stale, "wingwear_device/board.mpy":
        (board / "lib" / path).write_text("stale")
    (board / "lib" / "other.py").write_text("mine")
    support.OnBoard(board).hear(support.Pilot().flight([2, 0]))
    kept = {path: data for path, data in files_under(board).items() if "old" not in path}
    files = bundle.build("unix", support.aircraft(name="survey-1"))
    bundle.write(files, tmp_path / "unix")
    wingwear("firmware", "build", "--board", "pico", "-o", tmp_path / "pico")
    with board_on_usb(board) as port:
        assert "is for a pico" in wingwear.error(
            "firmware", "install", tmp_path / "pico", "--port", port
        )
        wingwear("firmware", "install", tmp_path / "unix", "--port", port)
    del files["manifest.json"]
    assert files_under(board) == kept | files
    assert not (board / "lib/wingwear_device/old").exists()


def test_install_refuses_a_changed_bundle_and_a_dead_port(wingwear, tmp_path):
    wingwear("firmware", "build", "--board", "pico", "-o", tmp_path)
    assert "Check that the board is on USB" in wingwear.error(
        "firmware", "install", tmp_path, "--port", tmp_path / "none"
    )
    (tmp_path / "settings.json").write_text("{ }")
    assert "has changed" in wingwear.error(
        "firmware", "install", tmp_path, "--port", tmp_path / "none"
    )


ORDINARY = '''\
"""Python that a build must not change."""
SIZE = 3
calls = 0

def scale(x, SIZE=SIZE):
    global calls
    calls += 1
    return x * SIZE

def fail():
    raise ValueError("on line eleven")
'''


def test_globals_defaults_and_tracebacks_survive_a_build(tmp_path, monkeypatch, micropython):
    (tmp_path / "plain").mkdir()
    (tmp_path / "plain/__init__.py").touch()
    (tmp_path / "plain/ordinary.py").write_text(ORDINARY)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(bundle, "PACKAGES", ["plain"])
    monkeypatch.setattr(bundle, "_compiled", bundle._compiled.__wrapped__)  # without its cache
    bundle.write(bundle.build("unix", support.aircraft()), tmp_path / "out")
    program = "from plain import ordinary as o; print(o.scale(2), o.scale(2, 5), o.calls); o.fail()"
    command = [*bench.micropython_command(), "-c", program]
    done = subprocess.run(command, cwd=tmp_path / "out/lib", capture_output=True, text=True)
    assert done.stdout.startswith("6 10 2\n")
    assert 'File "plain/ordinary.py", line 11, in fail' in done.stdout + done.stderr
