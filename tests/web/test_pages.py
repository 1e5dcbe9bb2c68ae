"""What the pages show."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wingwear as ww
from tests import support
from tests.web.conftest import ALPHA, flown
from wingwear.flights.timeline import Series

EVIL = '<img src=x onerror=alert(1)> </script><a href="//x">$a$'


def figures(response):
    scripts = re.findall(r'aria-label="([^"]*)"><script[^>]*>(.*?)</script>', response.text, re.S)
    return {title: json.loads(figure) for title, figure in scripts}


def trace(figure, name):
    return next(each for each in figure["data"] if each["name"] == name)


def listed(response):
    return re.findall(r'name="id" value="(\w+)" form="chosen"', response.text)


def test_an_empty_store_asks_for_logs(empty):
    assert "Drop logs or a folder here" in empty.text("/")


def test_the_fleet_has_a_row_for_each_aircraft_with_the_worst_first(browser):
    rows = browser.text("/").split("Next inspection")[1]
    assert re.match(
        r" alpha Inspect 0\.03 2 not known 4\.50 g past its limit now.* bravo Unknown", rows
    )


@pytest.mark.parametrize("page", ["/", "/aircraft?name=alpha", "/flights/ID"])
def test_one_click_leads_from_an_overload_to_its_moment(browser, page):
    html = browser.get(page.replace("ID", browser.ids[1])).text
    [link] = re.findall(r'href="([^"#]*)#history">See that moment', html)
    history = figures(browser.get(link))["Load against time"]
    logged = trace(history, "as logged")
    peak = logged["x"][np.nanargmax(np.array(logged["y"], float))]
    assert (np.mean(history["layout"]["xaxis"]["range"]), peak) == pytest.approx((20, 20), abs=0.1)


def test_a_flight_has_its_limits_its_ends_and_its_worst_cycles_where_they_came(browser):
    history = figures(browser.get(f"/flights/{browser.ids[1]}"))["Load against time"]
    marks = {each["text"]: (each["x"], each["y"]) for each in history["layout"]["annotations"]}
    assert (marks["limit 3.8 g"][1], marks["limit -1.5 g"][1]) == (3.8, -1.5)
    assert (marks["take-off"][0], marks["touchdown"][0]) == pytest.approx((0, 60), abs=0.1)
    assert marks["1, 2"] == pytest.approx((20, 4.5), abs=0.05)
    assert history["layout"]["yaxis2"]["title"]["text"] == "height,<br>m"


def test_a_zoom_gets_every_sample_of_its_span(browser):
    ww.count_flights(flown("long.bin", 5, seconds=400), store="fleet.db", name="bravo")
    flight = ww.read("fleet.db")[-1].id
    whole = trace(figures(browser.get(f"/flights/{flight}"))["Load against time"], "as logged")
    [zoomed, *_] = browser.get(f"/flights/{flight}/history?start=100&end=110").json["traces"]
    counts = [sum(100 <= x < 110 for x in each["x"]) for each in (whole, zoomed)]
    assert (counts[0] < 100, counts[1]) == (True, 500)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(1, 3000), st.integers(1, 200))
def test_thinning_loses_no_peak_and_no_gap(seed, samples, pieces):
    random = np.random.default_rng(seed)
    seconds = np.cumsum(np.where(random.random(samples) < 0.002, 5, 0.02))
    series = Series.with_gaps(seconds, random.standard_t(2, samples))
    thin = series.thinned(pieces)
    assert len(thin.values) <= 3 * pieces + 2
    assert np.isnan(thin.values).any() == np.isnan(series.values).any()
    size = -(-len(series.values) // pieces)
    for start in range(0, len(series.values), size):
        piece = series.values[start : start + size]
        piece = piece[~np.isnan(piece)]
        assert not len(piece) or {piece.min(), piece.max()} <= set(thin.values)


def test_a_monitors_flight_shows_what_its_record_has(empty):
    support.stored(Path("fleet.db"), *support.survey_flights(1, 2))
    [flight] = ww.read("fleet.db")
    page = empty.get(f"/flights/{flight.id}")
    peaks = trace(figures(page)["Load against time"], "the largest peaks and valleys")
    assert max(peaks["y"]) == flight.channels["nz"].max
    assert 0 <= min(peaks["x"]) <= max(peaks["x"]) <= flight.seconds
    assert "holds no signal" in page.text


def test_flights_sort_and_filter(browser):
    gentle, hard, _ = browser.ids
    for query, ids in {
        "": [hard, gentle],
        "&reverse=1": [gentle, hard],
        "&sort=source": [gentle, hard],
        "&sort=highest": [hard, gentle],
        "&show=past a limit": [hard],
        "&search=0.BIN 2026-03-14": [gentle],
        "&page=2": [],
    }.items():
        assert listed(browser.get(f"/aircraft?name=alpha{query}")) == ids


def test_the_life_is_drawn_against_the_calendar_up_to_what_the_command_gives(browser):
    part = support.PART.replace("stress_per_unit", "ground_load = 0\nstress_per_unit")
    ww.fleet.describe("fleet.db", content=ALPHA.replace("version = 2", "") + part)
    [(name, found)] = ww.assess("fleet.db", name="alpha").parts.items()
    life = trace(figures(browser.get("/aircraft?name=alpha"))["Life used"], name)
    assert life["y"][-1] == pytest.approx(100 * found.life_used)
    assert (life["x"][0][:10], life["x"][-1][:10]) == ("2026-03-14", "2026-03-15")
    assert "Damage by cell" in figures(browser.get("/aircraft/details?name=alpha"))


def test_names_notes_and_file_names_stay_text(browser):
    browser.drop({"<b>x<b>.bin": flown("c.bin", 3, 4.4).read_bytes()}, name=EVIL)
    flight = ww.read("fleet.db")[-1].id
    for action in "tag", "inspected":
        browser.post("/note", action=action, id=flight, text=EVIL)
    aircraft = browser.open("/aircraft", query_string={"name": EVIL})
    pages = [
        aircraft,
        *map(browser.get, ["/", "/add", "/describe", f"/flights/{flight}", "/report"]),
    ]
    for page in pages:
        assert "&lt;img src=x" in page.text
        assert not re.search(r'<img src=x|<b>x|href="//x', page.text)
    assert "<b>x" not in json.dumps(figures(aircraft))
    assert "&lt;b&gt;x" in json.dumps(figures(aircraft))


def test_nothing_comes_from_a_network(browser):
    for page in "/", "/add", "/aircraft?name=alpha", f"/flights/{browser.ids[0]}":
        paths = re.findall(r'(?:src|<link [^>]*href)="([^"]*)"', browser.get(page).text)
        assert paths
        for path in paths:
            assert re.match(r"/\w", path)
            browser.get(path).close()


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/aircraft?name=charlie", 404),
        ("/aircraft/details?name=charlie", 404),
        ("/aircraft/file?name=bravo", 404),
        ("/report?name=charlie", 404),
        ("/flights/0000000000", 404),
        ("/jobs/1", 404),
        ("/static/../site.py", 404),
        ("/aircraft?name=alpha&sort=up", 400),
        ("/aircraft?name=alpha&page=-1", 400),
        ("/flights/ID?at=nan", 400),
        ("/flights/ID/history?start=1", 400),
    ],
)
def test_a_wrong_address_is_explained(browser, path, status):
    assert "That did not work" in browser.get(path.replace("ID", browser.ids[0]), status).text


def test_a_flight_with_no_name_is_marked_on_each_aircraft_that_it_counts_against(browser):
    ww.count_flights(flown("3.bin", 3), store="fleet.db")
    assert browser.text("/").count("include 1 flight with no name") == 2
    assert listed(browser.get("/aircraft?name=alpha&show=with no name")) == [
        ww.read("fleet.db")[-1].id
    ]
