import numpy as np
import pandas as pd
import pytest
import shapely

import atfm_core as atfm
from atfm_core.common.geography import distance_nm
from atfm_core.importing.airspace.connections import ends_of, midpoints_of
from atfm_core.studies.samples import sample_draft
from sample_networks.rebuild import US_STORM
from tests.support.scenarios import write_folder

# A flight every 40 seconds for two hours, from Singapore to three cities in turn.
BANK = "from,to,departure\n" + "".join(
    f"SIN,{('BKK', 'CGK', 'MNL')[i % 3]},2026-03-25 {8 + i // 90:02}:{i % 90 * 2 // 3:02}\n" for i in range(180)
)


def imported(tmp_path, schedule, **options):
    return atfm.import_schedule(write_folder(tmp_path, {"day.csv": schedule}) / "day.csv", **options).scenario


def filed_peaks(scenario):
    loads = atfm.solve(scenario.with_settings(margins="fixed"), "as-filed").loads
    return loads.groupby(["kind", "name"])[["load", "limit", "capacity"]].max()


@pytest.fixture(scope="module")
def bank(tmp_path_factory):
    return imported(tmp_path_factory.mktemp("bank"), BANK)


def test_sectors_are_of_a_controllers_size_and_only_they_and_the_runway_hold_flights_back(bank):
    peaks = filed_peaks(bank)
    sectors = peaks.loc["sector"]
    assert len(sectors) >= 5  # about 175 are airborne at once
    assert sectors["load"].between(15, 40).all()
    assert (sectors["capacity"] / sectors["load"]).between(1, 1.45).all()
    assert (peaks.loc[["link", "waypoint"]].eval("limit / load") >= 2).all()


def test_all_that_is_generated_is_marked_and_the_notes_say_what_to_replace(bank):
    assert "generated" in bank.settings.title
    assert {*bank.links["provenance"], *bank.waypoints["provenance"], *bank.sectors["provenance"]} == {"generated"}
    assert bank.settings.margins == "flights"
    assert any("real figures: first the hourly rates of WSSS" in note for note in bank.notes)


def test_each_link_lies_in_the_outline_of_its_sector_which_is_named_after_an_airport(bank):
    lat, lon = midpoints_of(ends_of(bank.links, bank.airports, bank.waypoints)).T
    outlines = [shapely.geometry.shape(bank.outlines[name]) for name in bank.links["sector"]]
    assert shapely.distance(outlines, shapely.points(lon, lat)).max() < 0.002
    assert {name.split("-")[0] for name in bank.sectors["sector"]} <= {"SIN", "BKK", "CGK", "MNL"}
    assert bank.sectors["name"].str.startswith("Singapore north").any()


def test_a_busy_airport_gets_rates_from_its_own_peak_and_the_user_says_how_tight(bank, tmp_path):
    rates = ["departures_per_hour", "arrivals_per_hour"]
    assert bank.airports.set_index("airport").loc["WSSS", rates].tolist() == [90, 68]
    tight = imported(tmp_path, BANK, share_of_peak=0.8)
    assert tight.airports.set_index("airport").loc["WSSS", rates].tolist() == [72, 54]
    assert tight.sectors["capacity"].tolist() == np.ceil(0.8 * bank.sectors["capacity"] - 1e-9).tolist()
    with pytest.raises(atfm.InputError, match=r"such as 0\.9 for 90%, not '90'"):
        imported(tmp_path, BANK, share_of_peak=90)


@pytest.mark.parametrize("pair", [("NAN", "APW"), ("AKL", "HNL"), ("SIN", "EWR"), ("EWR", "PHL")])
def test_generated_routes_keep_near_the_great_circle_across_the_antimeridian_and_the_pole(tmp_path, pair):
    scenario = imported(tmp_path, "from,to,departure\n{},{},2026-03-25 08:00".format(*pair))
    flight = atfm.solve(scenario.with_settings(margins="fixed"), "as-filed").schedule.iloc[0]
    direct_minutes = distance_nm(*scenario.airports[["lat", "lon"]].to_numpy().ravel()) / 450 * 60
    climb_and_approach = 16
    flown = (flight["arrival"] - flight["departure"]).seconds / 60 - climb_and_approach
    assert flown == pytest.approx(direct_minutes, rel=0.1)
    corners = shapely.get_coordinates([shapely.geometry.shape(outline) for outline in scenario.outlines.values()])
    assert (np.abs(corners) <= (180, 90)).all()


def test_short_flights_keep_their_fine_airways_beside_long_ones_which_get_coarse_ones(tmp_path):
    pairs = ["EGLL,LFPG", "EHAM,LEBL", "EDDF,LIRF", "LFPG,EDDM", "EGLL,KLAX", "LFPG,WSSS", "EDDF,SBGR", "EGLL,RJTT"]
    scenario = imported(tmp_path, "from,to,departure\n" + "".join(f"{pair},2026-02-10 08:00\n" for pair in pairs))
    lat, lon = scenario.waypoints[["lat", "lon"]].to_numpy().T
    to_nearest = np.sort(distance_nm(lat[:, None], lon[:, None], lat, lon))[:, 1]
    assert np.median(to_nearest[distance_nm(lat, lon, 48.5, 5) < 200]) == pytest.approx(45, abs=1)
    assert np.median(to_nearest[distance_nm(lat, lon, 48.5, 5) > 2000]) > 200


def test_taxi_times_are_the_files_medians_or_else_the_stated_ones_and_none_for_airborne_times(tmp_path):
    rows = "".join(f"SIN,KUL,2026-03-25 0{hour}:00,{taxi}\n" for hour, taxi in enumerate((9, 21, 60)))
    scenario = imported(tmp_path, "from,to,departure,taxi out\n" + rows)
    times = scenario.airports.set_index("airport")[["taxi_out_minutes", "taxi_in_minutes"]]
    assert times.to_dict("split")["data"] == [[12, 5], [21, 5]]
    assert scenario.airports["departures_per_hour"].isna().all()
    assert imported(tmp_path, "from,to,ETOT\nSIN,KUL,2026-03-25 08:00").airports["taxi_out_minutes"].isna().all()


def test_the_real_samples_have_their_flights_and_the_busy_places_are_where_they_really_are():
    usa, new_york = sample_draft("usa"), atfm.load("new-york")
    assert (len(usa.base.flights), usa.what_ifs) == (17_548, (US_STORM,))
    assert set(usa.base.airports.nlargest(3, "departures_per_hour")["iata"]) <= {"ORD", "DFW", "ATL", "LAX"}
    assert set(new_york.flights["origin"]) == {"KEWR", "KJFK", "KLGA"}
    assert "JetBlue Airways" in set(new_york.flights["airline"])
    assert new_york.settings.error_distribution == "empirical"
    assert new_york.measures["start"].min() == pd.Timestamp("2013-09-12 17:00")
