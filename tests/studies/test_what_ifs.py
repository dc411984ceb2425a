from datetime import datetime

import pytest

import atfm_core as atfm
from atfm_core.model.network import build_network
from atfm_core.model.problem import build_problem
from atfm_core.reporting import explanations
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.comparison import Comparison, Estimate, judged
from atfm_core.reporting.explanations import bottlenecks
from atfm_core.reporting.fairness import delay_shares
from atfm_core.reporting.verdict import verdict
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.what_ifs.kinds import CapacityChange, FlightRule, Growth, Storm
from tests.support.scenarios import events, flights, line

PERIOD = {"start": datetime(2026, 1, 5, 8, 10), "end": datetime(2026, 1, 5, 8, 25)}
EUROS = "estimated_cost_eur"
QUEUE = {"flights": flights("08:00", "08:00"), "sectors": "sector,capacity\nMID,1\nNORTH,0\n"}


def change(how, amount, target=("sector", "MID"), **fields):
    return CapacityChange(**{"name": "test", "targets": (target,), "how": how, "amount": amount} | PERIOD | fields)


def capacities(base, *changes, target=("sector", "MID"), **settings):
    resources = build_problem(Draft(base, settings, changes).scenario).resources
    return resources.capacity[resources.find(*target), :5].tolist()


def test_changes_stack_and_a_rise_gets_past_an_earlier_event():
    base = line(events=events(("sector", "MID", "08:00", "08:20", 4)))
    assert capacities(base, change("percent", 50)) == [4, 2, 4.5, 9, 9]
    assert capacities(base, change("number", 20)) == [4, 20, 20, 9, 9]
    assert capacities(base, change("number", 0), change("extra", 1, start=None, end=None)) == [5, 0, 0, 10, 10]


def test_a_change_that_is_switched_off_leaves_the_base():
    assert Draft(line(), {}, (change("number", 0, enabled=False),)).scenario == line()


def test_an_airports_number_follows_the_slot_and_a_percentage_of_unlimited_is_refused():
    airport = ("departure", "AAA")
    assert capacities(line(), change("number", 4, airport), target=airport, slot_minutes=5)[2:] == [2, 2, 2]
    with pytest.raises(atfm.InputError, match=r"What-if 'test'.*unlimited"):
        capacities(line(), change("percent", 50, airport))


def test_a_storm_closes_a_link_that_only_passes_through_it_and_the_flight_goes_round():
    storm = Storm(name="storm", lat=-0.02, lon=0.25, radius_nm=3, **PERIOD)
    assert set(storm.covered(build_network(line()))) == {("link", "P>Q"), ("link", "Q>P")}
    assert atfm.solve(storm.apply(line())).schedule["route"][0] == "AAA P R Q BBB"
    assert ("arrival", "BBB") in Storm(name="storm", lat=0, lon=0.52, radius_nm=2).covered(build_network(line()))


def test_growth_is_exact_and_nested():
    base = atfm.load("grid")
    grown = [set(Growth(name="", percent=percent).apply(base).flights["flight"]) for percent in (50, 100, 150, 300)]
    assert [len(names) for names in grown] == [36, 72, 108, 216]
    assert grown[0] < grown[1] < grown[2] < grown[3]


@pytest.mark.parametrize("flight", ["F1", "F2"])
@pytest.mark.parametrize("priority", [5, None])
def test_a_chosen_flight_goes_first(flight, priority):
    scenario = FlightRule(name="", flights=(flight,), priority=priority).apply(line(**QUEUE))
    assert atfm.solve(scenario).schedule.set_index("flight")["departure_delay_minutes"][flight] == 0


def test_a_delayed_flight_is_told_which_minutes_are_full():
    briefing = Briefing(atfm.solve(line(**QUEUE)))
    late = int(briefing.result.schedule["cost"].idxmax())
    found = explanations.obstacles(briefing, late)
    assert [f"{row['name']} {row['from']:%H:%M} {row['until']:%H:%M}" for _, row in found.iterrows()] == [
        "MID 08:05 08:25"
    ]
    assert explanations.verdict(briefing, late).endswith(
        "leaves 20 min late and lands 20 min late. As filed it would meet Sector MID when it is full."
    )
    assert explanations.obstacles(briefing, 1 - late).empty


def test_the_top_bottleneck_saves_about_what_is_estimated(asean_result):
    top = explanations.bottlenecks(Briefing(asean_result)).iloc[0]
    extra = CapacityChange(name="", targets=((top["kind"], top["name"]),), how="extra", amount=1)
    relieved = atfm.solve(extra.apply(asean_result.scenario))
    saving = asean_result.lower_bound - relieved.lower_bound
    assert 0.5 * top["estimated_saving"] < saving <= 1.01 * top["estimated_saving"]  # the LP's value is convex


def test_the_gini_index_of_one_late_flight_in_two_is_a_half():
    assert delay_shares(atfm.solve(line(**QUEUE)).schedule)[1] == 0.5


def test_a_comparison_names_what_differs_and_who_changed():
    draft = Draft(line(), {"arrival_cost": 2}, (change("number", 0),))
    comparison = Comparison(Briefing(atfm.solve(line())), Briefing(atfm.solve(draft.scenario), draft.what_ifs))
    assert comparison.table_of_differences["what"].tolist() == [
        "What-if: test",
        "Cost of arrival delay (per min²)",
        "Capacity changes",
    ]
    assert comparison.changed_flights[["flight", "change", "extra_cost"]].to_numpy().tolist() == [
        ["F1", "new route", 32]
    ]
    figures = comparison.figures(with_risks=False).set_index("figure")
    assert figures.loc["Plan's cost (min²)"].tolist() == ["0", "32", "", ""]  # at other prices, neither is better
    assert figures.loc["Flights rerouted"].tolist() == ["0", "1", "+1", "worse"]


def test_the_verdict_names_the_what_if_and_the_airline_that_pays():
    base = line(
        flights=flights("08:00,Tapir", "08:01,Durian", columns="airline"), sectors="sector,capacity\nMID,9\nNORTH,0\n"
    )
    draft = Draft(base, {}, (change("number", 1, start=None, end=None),))
    before, after = Briefing(atfm.solve(base)), Briefing(atfm.solve(draft.scenario), draft.what_ifs)
    euros = f"€{float(f'{after.result.summary[EUROS]:.3g}'):,.0f}"
    assert verdict(Comparison(before, after), with_risks=False) == (
        f"With “test”, the plan costs airlines about {euros} more.",
        "Ground delay rises from 0 to 19 min.",
        f"Durian pays most: about {euros}, with 19 min more ground delay.",
    )
    assert verdict(Comparison(after, before), with_risks=False).headline.startswith("Without “test”")
    assert verdict(Comparison(after, before), with_risks=False).who_pays.startswith("Durian gains most")


def test_a_detour_is_given_as_the_reason_that_an_airline_pays():
    draft = Draft(line(), {}, (change("number", 0),))
    before, after = Briefing(atfm.solve(line())), Briefing(atfm.solve(draft.scenario), draft.what_ifs)
    assert verdict(Comparison(before, after), with_risks=False).who_pays.endswith(", with 1 more reroute.")
    assert verdict(Comparison(after, before), with_risks=False).who_pays.endswith(", with 1 fewer reroute.")


def test_a_change_in_risk_counts_only_if_chance_cannot_explain_it():
    before = Estimate(5, 4, 6)
    afters = Estimate(3, 2, 3.9), Estimate(4, 3, 5), Estimate(7, 6.1, 8)
    assert [judged(before, after) for after in afters] == ["better", "same", "worse"]


def test_a_measure_is_ranked_among_the_bottlenecks():
    interval = "measure,kind,at,count,per_minutes\nInterval,departure,AAA,1,10"
    result = atfm.solve(line(flights=flights("08:00", "08:02", "08:04"), measures=interval))
    assert bottlenecks(Briefing(result))[["kind", "name"]].to_numpy().tolist() == [["measure", "Interval"]]
