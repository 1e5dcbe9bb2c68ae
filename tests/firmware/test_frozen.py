"""A bundle whose code is frozen into the firmware. Only the test marked `pico` compiles C."""

import json
import re
import shutil

import pytest

from tests import support
from tests.firmware.test_boards import PICO, attached
from tests.support import files_under
from wingwear.errors import InputError
from wingwear_firmware import build, bundle, debian_build, freezing, install
from wingwear_hil.pico import debian_build as plain
from wingwear_hil.pico import rig
from wingwear_hil.pico.board import Pico

MODULES = {"wingwear_device/board.mpy": b"one", "wingwear_spec/ftp.mpy": b"two"}
PICO_W = 4, "Raspberry Pi Pico W with RP2040"


@pytest.fixture
def without_compilers(monkeypatch):
    monkeypatch.setattr(bundle, "_compiled", lambda _: MODULES)
    monkeypatch.setattr(shutil, "which", lambda name: name == "apt-get")


def test_a_frozen_bundle_has_a_manifest_in_place_of_its_lib(wingwear, without_compilers, tmp_path):
    command = "firmware", "build", "--board", "pico", "-o", tmp_path
    wingwear(*command)
    done = wingwear(*command, "--frozen")
    assert "apt-get install" in done.stderr
    assert "FROZEN_MANIFEST" in done.stdout
    files = files_under(tmp_path)
    assert {path.partition("/")[0] for path in files} == {
        "frozen", "main.py", "manifest.json", "settings.json",
    }  # fmt: skip
    named = re.findall(r'freeze_mpy\("\.", "(.*)"\)', files["frozen/manifest.py"].decode())
    assert {path: files[f"frozen/{path}"] for path in named} == MODULES
    assert json.loads(files["manifest.json"])["frozen"] in str(files["frozen/wingwear_frozen.py"])


def test_the_refusal_for_memory_names_freezing_only_where_that_is_enough(
    without_compilers, tmp_path
):
    eight = support.aircraft(**support.gauges(8))
    with pytest.raises(InputError, match="Build with `frozen=`"):
        build("pico", tmp_path, eight)
    assert build("pico", tmp_path, eight, frozen=True).frozen
    for frozen in False, True:
        with pytest.raises(InputError, match=r"has 228\. Lower monitor\.rate_hz"):
            build("pico", tmp_path, support.aircraft(monitor={"rate_hz": 2000}), frozen=frozen)


def test_linux_cannot_be_frozen(wingwear, tmp_path):
    command = "firmware", "build", "--board", "linux", "--frozen", "-o", tmp_path
    assert "Leave out --frozen" in wingwear.error(*command)


def test_the_stamp_changes_with_any_module():
    changed = MODULES | {"wingwear_spec/ftp.mpy": b"three"}
    assert len({freezing.stamp(each) for each in (MODULES, changed, {})}) == 3


def test_firmware_that_would_reach_the_records_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (tmp_path / "wingwear/pico/micropython-trixie").mkdir(parents=True)
    monkeypatch.setattr(debian_build, "missing_tools", lambda: "")
    monkeypatch.setattr(debian_build, "_compile", lambda *_: bytes((2048 - 1408) * 1024 + 1))
    with pytest.raises(InputError, match="would overwrite the records"):
        debian_build.firmware("do without")


@pytest.mark.parametrize(
    ("target", "frozen", "has_uf2", "words"),
    [
        (attached(*PICO), "new", True, "no monitor frozen in.*BOOTSEL"),
        (attached(*PICO, frozen="old"), "new", True, "another build.*BOOTSEL"),
        (attached(*PICO), "new", False, "FROZEN_MANIFEST"),
        (attached(*PICO_W), "new", True, "not for a Raspberry Pi Pico W.*FROZEN_MANIFEST"),
        (attached(*PICO, frozen="old"), "", False, "would run in place of this one"),
    ],
)
def test_install_refuses_other_firmware(target, frozen, has_uf2, words):
    with pytest.raises(InputError, match=words):
        target.check("pico", support.aircraft().settings, frozen, has_uf2)


@pytest.mark.pico
def test_a_pico_goes_from_plain_to_frozen_and_keeps_its_records(tmp_path):
    build("pico", tmp_path / "plain")
    build("pico", tmp_path / "frozen", support.aircraft(**support.gauges(8)), frozen=True)
    support.OnBoard(tmp_path / "plain").hear(support.Pilot().flight([2, 0]))
    before = files_under(tmp_path / "plain") | {"lib/other.py": b"mine"}
    with Pico(plain.firmware(), before) as pico:
        pico.await_loop()
        with pico.running(), pytest.raises(InputError, match=r"no monitor frozen in.*BOOTSEL"):
            install(tmp_path / "frozen", pico.usb_port)
        before = pico.files()
    with Pico(tmp_path / "frozen" / freezing.UF2, before) as pico:
        pico.await_loop()
        rig.install(pico, tmp_path / "frozen")
        after = pico.files()
        with pico.running(), pytest.raises(InputError, match="would run in place of this one"):
            install(tmp_path / "plain", pico.usb_port)
    records = {path: data for path, data in before.items() if path.startswith("records/")}
    assert records
    assert after.items() >= records.items()
    assert [path for path in after if path.startswith("lib/")] == ["lib/other.py"]
    assert after["settings.json"] == (tmp_path / "frozen/settings.json").read_bytes()
