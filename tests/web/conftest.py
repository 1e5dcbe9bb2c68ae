import contextlib
import re
import shutil
import time
from html import unescape
from pathlib import Path

import numpy as np
import pytest

import wingwear as ww
from tests.ground.pinning import in_an_empty_folder  # noqa: F401
from tests.sorties import Sortie, on_day, write
from wingwear.web.app import new_app
from wingwear.web.site import Site

PORT = 8150
ALPHA = """version = 2
name = "alpha"
[channels.nz]
lower_limit = -1.5
upper_limit = 3.8
[inspections.bolts]
every_flights = 2
"""


def flown(name, day, peak=2.0, seconds=60):
    """A flight at 50 Hz, whose one peak comes 20 s after the take-off."""
    loads = 1 + 0.3 * np.sin(np.arange(50 * seconds) / (10 + day))
    loads[950:1051] = 1 + (peak - 1) * np.hanning(101)
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    write(name, Sortie(loads, rate_hz=50, boot=on_day(day)))
    return Path(name)


class Browser:
    """What a browser on the server's own pages would send."""

    def __init__(self, store):
        self.site = Site(Path(store))
        self.client = new_app(self.site, PORT).test_client()
        self.token = re.search(r'data-token="(.+?)"', self.get("/add").text)[1]

    def open(self, path, method="GET", **more):
        return self.client.open(path, method=method, base_url=f"http://127.0.0.1:{PORT}", **more)

    def get(self, path, status=200):
        response = self.open(path)
        assert response.status_code == status, response.text
        return response

    def text(self, path):
        return words(self.get(path))

    def post(self, path, **form):
        return self.open(path, "POST", data={"token": self.token, **form}, follow_redirects=True)

    def send(self, name, data, batch="one"):
        return self.open(
            f"/uploads/{batch}",
            "POST",
            query_string={"name": name},
            data=data,
            headers={"X-Token": self.token},
        )

    def drop(self, files, **form):
        for name, data in files.items():
            assert self.send(name, data).status_code == 204
        return self.outcome(self.post("/uploads/one/count", **form).json["job"])

    def outcome(self, job):
        while self.site.jobs.running():
            time.sleep(0.01)
        return self.text(job)


def words(response):
    visible = re.sub(r"<script.*?</script>|<[^>]*>", " ", response.text, flags=re.S)
    return " ".join(unescape(visible).split())


@pytest.fixture
def empty():
    browser = Browser("fleet.db")
    yield browser
    browser.site.close()


@pytest.fixture(scope="session")
def counted_fleet(tmp_path_factory):
    """alpha has flown gently and then past its limit. bravo has no file."""
    with contextlib.chdir(folder := tmp_path_factory.mktemp("fleet")):
        Path("alpha.toml").write_text(ALPHA)
        logs = [flown("a/0.bin", 0), flown("a/1.bin", 1, 4.5)]
        ww.count_flights(logs, "alpha.toml", store="fleet.db")
        ww.count_flights(flown("b/2.bin", 2, 2.5), store="fleet.db", name="bravo")
    return folder


@pytest.fixture
def browser(empty, counted_fleet):
    """It is served a fresh copy of that fleet."""
    shutil.copytree(counted_fleet, ".", dirs_exist_ok=True)
    empty.ids = [each.id for each in ww.read("fleet.db")]
    return empty
