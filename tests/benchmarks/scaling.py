"""How much longer each command takes for ten times the data.

The commands run in this process, since the time to start one would hide how it grows.
"""

import contextlib
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import wingwear as ww
from tests import blackbox_writer, support, synthetic, workspace
from tests.benchmarks.fleet import fleet
from tests.benchmarks.measure import race, report
from tests.conftest import Command
from tests.sorties import Sortie, gusts, on_day, write

ALPHA = "--aircraft alpha.toml"
LOGS = ["a.bin", "a.log", "a.tlog", "a.ulg", "a.csv"]
# Each is run in a folder of the usual size, and in one of ten times that. N is 1 or 10.
LINES = [
    *(f"count {name}" for name in [*LOGS, "a.bbl"]),
    "count logs --store new.db",
    "inspect a.bin",
    "download card --store new.db",
    "replay logs/0.bin --runtime cpython",
    "init new.toml logs --mass 10 --material 2024-T3",
    "flights fleet.db",
    f"spectrum fleet.db {ALPHA} --kind wenv",
    f"life fleet.db {ALPHA}",
    f"report fleet.db {ALPHA} -o new.html",
    "verify fleet.db",
    "export fleet.db -o new.xlsx",
    f"vn logs {ALPHA}",
    f"sequence logs {ALPHA} --kind agg --hours N0 -o new.csv",  # an envelope would grow more
    f"programme programme.toml {ALPHA} -o new.csv",
    f"omit rig.csv {ALPHA} -o new.csv",
    f"crack rig.csv {ALPHA}",
    "vibration a.ulg",
    f"spectral-life psd.csv {ALPHA}",
    "multiaxial gauges.csv --normal axial --shear torsion --aircraft steel.toml",
    "strength tests.csv",
    "service-life logs --mission mission.toml --aircraft tested.toml",
    "virtual train gauged --aircraft gauged.toml --parameter nz --parameter speed -o model.json",
    "virtual predict gauged --aircraft gauged.toml --model model.json",
]


def fill(folder, times):
    """The usual sizes are a log of 10 minutes, a folder of 10 logs and a store of 200 flights."""
    folder.mkdir()
    for name, content in workspace.FILES.items():
        (folder / name).write_text(content.replace("count = 4", f"count = {100 * times}"))
    sortie = Sortie(gusts(1, 600 * times))
    for name in LOGS:
        write(folder / name, sortie)
    (folder / "a.bbl").write_bytes(blackbox_writer.log_of(sortie.loads, step_us=20_000))
    speeds = 20 + 10 * (np.arange(1500) // 250 % 2)
    for day in range(1, 10 * times):
        write(folder / f"logs/{day}.tlog", Sortie(gusts(day), speed=speeds, boot=on_day(day)))
    write(folder / "logs/0.bin", Sortie(gusts(0, 60 * times)))
    fleet(folder / "fleet.db", list(ww.read(folder / "logs"))[:10], 200 * times)
    (folder / "card").mkdir()
    pilot, board = support.Pilot(), support.OnBoard(folder / "card")
    for seed in range(5 * times):
        board.hear(pilot.flight(gusts(seed, 10)))
    fill_tables(folder, times)
    return folder


def fill_tables(folder, times):
    random, time = np.random.default_rng(1), np.arange(3000 * times) / 100
    axial, torsion = (2000 * gusts(seed, len(time) / 50) for seed in (1, 2))
    synthetic.save(folder / "gauges.csv", {"time": time, "axial": axial, "torsion": torsion})
    synthetic.save(folder / "rig.csv", {"load": support.gusts(3, 50_000 * times, 0.3)})
    hertz = np.linspace(1, 500, 1000 * times)
    synthetic.save(folder / "psd.csv", {"Hz": hertz, "MPa2/Hz": 20 / (1 + (hertz / 40) ** 2)})
    stress = random.uniform(80, 150, 20 * times)
    cycles = np.round(1e5 * (100 / stress) ** 5 * 10 ** random.normal(0, 0.1, len(stress)))
    synthetic.save(folder / "tests.csv", {"amplitude (MPa)": stress, "cycles": cycles})
    (folder / "gauged").mkdir()
    for at in range(6 * times):
        synthetic.save(folder / f"gauged/{at}.csv", synthetic.gauged_flight(random, 100))


def command(line, folder, times):
    with tempfile.TemporaryDirectory() as outputs, contextlib.chdir(folder):
        words = line.replace(" N", f" {times}").split()
        Command()(*(Path(outputs, word) if word.startswith("new.") else word for word in words))


def run():
    with tempfile.TemporaryDirectory() as scratch:
        folders = {times: fill(Path(scratch, str(times)), times) for times in (1, 10)}
        for line in LINES:
            jobs = [partial(command, line, folder, times) for times, folder in folders.items()]
            usual, large = race(*jobs, rounds=2)
            what = f"Ten times the data for `{line.partition(' -')[0]}`"
            report(what, large / usual, at_most=13, detail=f"{usual:.2f} s, {large:.2f} s")
