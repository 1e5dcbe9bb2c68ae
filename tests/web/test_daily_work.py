"""What can be done on the pages."""

import json
import shutil
import signal
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest

import wingwear as ww
from tests import support
from tests.web.conftest import ALPHA, flown, words


def test_a_dropped_folder_is_counted_with_a_line_for_each_file_that_fails(empty):
    files = {"card/0.bin": flown("0.bin", 0).read_bytes(), "card/1.bin": bytes(99)}
    outcome = empty.drop(files | {"card/Thumbs.db": b"x"})
    assert "card/1.bin: " in outcome
    assert str(empty.site.scratch) not in outcome
    assert [each.source for each in ww.read("fleet.db")] == ["card/0.bin"]
    assert not list(empty.site.scratch.iterdir())

    [unread] = ww.assess_fleet("fleet.db").unread
    assert "could not be read" in empty.text("/")
    page = empty.post("/note", action="dismiss", id=unread["id"], text="a bench run")
    assert "could not be read" not in words(page)
    assert "0 new" in empty.drop({"again.bin": files["card/0.bin"]})


def test_a_drop_with_no_log_says_so(empty):
    assert "What was dropped: the folder holds no logs" in empty.drop({"notes.md": b"x"})
    assert "No file has arrived" in words(empty.post("/uploads/other/count"))


def test_the_questions_of_init_describe_an_aircraft_and_give_it_its_flights(empty):
    empty.drop({"0.bin": flown("0.bin", 0, 3).read_bytes()})
    answers = {"name": "alpha", "kind": "vtol", "mass": "9,5 kg", "limits": "-1 2.5"}
    refused = empty.post("/describe", **answers | {"mass": "heavy"})
    assert (refused.status_code, 'value="-1 2.5"' in refused.text) == (400, True)
    page = empty.post("/describe", **answers, material="2024-T3", take_unnamed="on")
    assert "nz reached 3 g, past its limit of 2.5" in words(page)
    found = ww.assess("fleet.db")
    assert (found.flights[0].aircraft, list(found.parts)) == ("alpha", ["spar"])
    assert found.aircraft.document["mass_kg"] == 9.5
    assert "described already" in words(empty.post("/describe", **answers))


def test_an_edit_of_the_file_applies_to_old_flights_and_keeps_the_earlier_version(browser):
    path = "/aircraft/file?name=alpha"
    refused = browser.post(path, content=ALPHA + "every_hour = 3")
    assert ("every_hours" in refused.text, "every_hour = 3" in refused.text) == (True, True)
    assert "put that name in former_names" in words(
        browser.post(path, content=ALPHA.replace("alpha", "a2"))
    )
    content = ALPHA.replace("3.8", "5").replace("= 2\n", "= 3\n").replace("n = 3", "n = 2")
    assert "Clear" in words(browser.post(path, content=content.replace("\n", "\r\n")))
    assert "upper_limit = 3.8" in browser.text(path).split("Version 1")[1]


def test_an_overload_and_a_scheduled_inspection_are_signed_off(browser):
    back = "/aircraft?name=alpha"
    for each, more in (browser.ids[1], {}), ("bolts", {"name": "alpha"}):
        assert ww.assess("fleet.db", name="alpha").verdict == "inspect"
        assert f'name="id" value="{each}">' in browser.get(back).text
        assert "is empty" in words(browser.post("/note", action="inspected", id=each, text=" "))
        page = browser.post(
            "/note", action="inspected", id=each, text="no damage", back=back, **more
        )
    assert "Clear" in words(page)
    assert "inspected no damage" in browser.text(f"/flights/{browser.ids[1]}")


def test_flights_are_assigned_tagged_weighed_excluded_and_restored(browser):
    def note(action, text=""):
        browser.post("/note", action=action, id=browser.ids[:2], text=text)
        return ww.read("fleet.db")

    assert note("tag", "hills").logbook.tags == {each: {"hills"} for each in browser.ids[:2]}
    assert not note("untag", "hills").logbook.tags
    assert set(note("mass", "12 kg").logbook.masses_kg.values()) == {12}
    assert {each.aircraft for each in note("assign", "bravo")} == {"bravo"}
    assert len(note("exclude-flown", "loose").logbook.flown) == 2
    assert "Count this flight again" in browser.text(f"/flights/{browser.ids[0]}")
    assert len(note("restore")) == 3
    assert (len(note("exclude", "bench")), ww.read("fleet.db").logbook.flown) == (1, [])


def test_an_aircraft_whose_only_flight_is_excluded_can_have_it_back(browser):
    back = f"/flights/{browser.ids[2]}"
    page = browser.post("/note", action="exclude", id=browser.ids[2], text="a slip", back=back)
    assert f'name="id" value="{browser.ids[2]}"' in browser.get("/").text
    assert (page.status_code, "a slip" in words(page)) == (200, True)


def test_a_monitors_card_is_downloaded(empty, workspace):
    for port, expected in (str(workspace / "card"), "2 flights"), ("no-such-port", "no-such-port"):
        job = empty.open("/download", "POST", data={"token": empty.token, "port": port}).location
        assert expected in empty.outcome(job)


def test_the_command_line_changes_the_store_while_it_is_served(browser):
    assert "charlie" not in browser.text("/")
    ww.fleet.assign("fleet.db", browser.ids[2], "charlie")
    assert "charlie" in browser.text("/")


@pytest.mark.parametrize("sample", ["store.db", "of-a-log.db"])
def test_a_store_of_the_first_release_is_shown_and_left_as_it_is(empty, sample):
    shutil.copy(support.SAMPLES / "v1" / sample, "fleet.db")
    before = Path("fleet.db").read_bytes()
    flights = ww.read("fleet.db")
    assert flights
    for flight in flights:
        assert flight.id in empty.text(f"/flights/{flight.id}")
        empty.get(f"/aircraft?name={flight.aircraft}")
    assert Path("fleet.db").read_bytes() == before


def test_serve_prints_its_address_first_and_ends_when_it_is_told_to():
    command = [sys.executable, "-m", "wingwear", "serve", "--port", "0", "--no-browser", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as server:
        try:
            url = json.loads(server.stdout.readline())["url"]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(url) as page:
                assert b"Start with your logs" in page.read()
            with pytest.raises(ww.InputError, match="0 for any"):
                ww.web.serve(port=int(url.strip("/").split(":")[-1]))
        finally:
            server.send_signal(signal.SIGTERM)
        assert (server.wait(), server.stderr.read()) == (0, b"")
    assert (url.startswith("http://127.0.0.1:"), Path("fleet.db").exists()) == (True, True)
