"""From an install to a download, the emulated Pico counts what the ground counts."""

import json

import numpy as np
import pytest

import wingwear_firmware
from tests import support
from tests.pico.sorties import Sortie, installed, show
from tests.support import files_under
from wingwear import InputError
from wingwear_hil.pico import rig
from wingwear_hil.pico.board import Pico

pytestmark = pytest.mark.pico

BUILD_THE_RELEASE = """
import pathlib, sys
from wingwear.aircraft import Aircraft
from wingwear_firmware import bundle
aircraft = Aircraft.from_tables({"monitor": {"keep_flights": 1}}, "test")
bundle.write(bundle.build("pico", aircraft), pathlib.Path(sys.argv[1]))
"""
COUNT_WITH_THE_RELEASE = """
import sys
from wingwear.cli import main
sys.stdout = open(sys.argv[2], "w")
main(["count", sys.argv[1], "--json"])
"""


def arrays(result):
    return [flight["channels"]["nz"]["hca"] for flight in result["flights"]]


def counted(wingwear, sortie, path):
    path.write_bytes(support.tlog_of(sortie.heard))
    return arrays(wingwear.json("count", path))


def test_an_install_a_flight_and_a_download_give_the_grounds_count(uf2, ask, wingwear, tmp_path):
    sortie = Sortie()
    with Pico(uf2) as pico:
        boot_seconds = rig.install(pico, wingwear_firmware.build("pico", tmp_path / "b").folder)
        pico.measure()
        sortie.fly(pico, 4)
        pico.play(sortie.parked(1))
        found = {
            name: (
                ask(pico, "status", port),
                ask(pico, "download", port, "--store", tmp_path / name),
            )
            for name, port in (("uart.db", pico.port), ("usb.db", pico.usb_port))
        }
        measures = pico.measure()
    expected = counted(wingwear, sortie, tmp_path / "a.tlog")
    show("A new board", boot=f"{boot_seconds:.2f} s", half_cycles=np.sum(expected))
    assert np.sum(expected) > 10
    for status, download in found.values():
        assert (status["autopilot"], status["flights"], status["last_error"]) == (1, 1, None)
        assert arrays(download) == expected
    assert measures.resets == []


def test_an_upgrade_keeps_what_the_first_release_counted(uf2, release, ask, wingwear, tmp_path):
    """The release leaves a total, a record and a running watchdog.

    Its flights are held against its own ground tool, whose flights may end a sample later.
    """
    release(BUILD_THE_RELEASE, tmp_path / "old")
    sortie, later = Sortie(), Sortie()
    with Pico(uf2, files_under(tmp_path / "old")) as pico:
        pico.await_loop()
        for seed in 1, 2, 3:
            sortie.fly(pico, 3, seed)
            pico.run(2)
        left = sorted(name[-3:] for name in pico.files() if name.startswith("records/"))
        pico.measure()
        boot_seconds = rig.install(pico, wingwear_firmware.build("pico", tmp_path / "new").folder)
        later.fly(pico, 3, seed=4)
        pico.play(later.parked(1))
        status = ask(pico, "status", pico.port)
        download = ask(pico, "download", pico.port, "--store", tmp_path / "a.db")
        resets = pico.measure().resets
    (tmp_path / "a.tlog").write_bytes(support.tlog_of(sortie.heard))
    release(COUNT_WITH_THE_RELEASE, tmp_path / "a.tlog", tmp_path / "old.json")
    expected = arrays(json.loads((tmp_path / "old.json").read_text()))
    expected += counted(wingwear, later, tmp_path / "b.tlog")
    show("An upgrade", boot=f"{boot_seconds:.2f} s", half_cycles=np.sum(expected))
    assert (left, len(expected)) == (["wwr", "wwt"], 4)
    assert (status["flights"], status["last_error"]) == (4, None)
    assert arrays(download) == [np.add(*expected[:2]).tolist(), *expected[2:]]
    assert resets == ["software"]


def test_after_a_refused_install_the_monitor_runs_again(uf2, release, tmp_path):
    release(BUILD_THE_RELEASE, tmp_path / "old")
    with Pico(uf2, files := files_under(tmp_path / "old")) as pico:
        pico.await_loop()
        with pytest.raises(InputError, match="this is not one"):
            rig.install(pico, wingwear_firmware.build("esp32", tmp_path / "new").folder)
        pico.run(12)  # which is longer than the watchdog waits
        assert pico.measure().resets == ["software"]
        pico.run(1)
        assert pico.measure().turns > 0
        assert pico.files() == files


def test_the_led_tells_flight_from_ground_and_both_from_a_lost_autopilot(uf2):
    sortie, patterns = Sortie(), []
    with Pico(uf2, installed()) as pico:
        pico.await_loop()
        for phase in sortie.parked, sortie.flying, None:
            pico.play(phase(1)) if phase else pico.run(5)
            pico.measure()
            pico.play(phase(2)) if phase else pico.run(2)
            patterns.append(pico.measure().led)
    parked, flying, lost = (len(each) - 1 for each in patterns)
    show("The LED's changes in 2 s", parked=parked, flying=flying, autopilot_lost=lost)
    assert patterns[1] == [(0, True)]
    assert 2 <= parked < lost / 2


@pytest.mark.parametrize("options", [[], ["--verbatim"]], ids=["encoded", "verbatim"])
def test_replay_compares_the_frames_that_outlast_an_erase(uf2, wingwear, tmp_path, options):
    """The flight is long enough for a checkpoint, whose erase stalls the UART."""
    sortie = Sortie()
    sortie.parked(1), sortie.flying(9), sortie.landing()
    stamped = zip(range(0, 10**9, 17_800), sortie.heard, strict=False)
    (log := tmp_path / "a.tlog").write_bytes(b"".join(us.to_bytes(8) + f for us, f in stamped))
    done = wingwear("replay", log, "--runtime", "pico", "--uf2", uf2, *options)
    show("A replay", says=done.stdout.splitlines()[-1])
    assert "equal the ground's own count of the frames that arrived" in done.stdout
    assert "while flash was erased" in done.stderr
