import pandas as pd
import pytest

import atfm_core as atfm
from atfm_core.charts import flown as charts
from atfm_core.charts.report import report_html
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.flown_comparison import FlownComparison
from tests.support.scenarios import flights, line

ONE_IN_30 = "measure,kind,at,count,per_minutes\nProgramme,arrival,BBB,1,30"


def compared(costs, overloads=(0, 0, 0, 0)):
    """Against no action, which costs 100, 200, 300 and 400 on the four days and has two overloads on each."""

    def day(cost, overloads):
        days = pd.DataFrame({"cost_eur": cost, "sector_overloads": overloads})
        return atfm.FlownDay(days.mean().to_dict(), days, days, days)

    return FlownComparison(
        {"as-filed": day([100, 200, 300, 400], [2] * 4), "optimal": day(costs, overloads)}, "optimal"
    )


@pytest.mark.parametrize(
    ("costs", "words", "is_no_cheaper"),
    [
        ([90, 191, 289, 390], "costs about €10 (4%) less than no action", False),  # far inside either's own interval
        ([150, 250, 350, 450], "costs about €50 (20%) more than no action", True),
        ([60, 230, 250, 420], "costs the same as no action, within the noise", True),
    ],
)
def test_plans_are_compared_day_by_day_and_noise_is_called_that(costs, words, is_no_cheaper):
    pair = compared(costs)
    assert pair.verdict == [f"Flown, this plan {words}. Sector overloads fall from 2.0 to 0.0 a day."]
    assert pair.is_no_cheaper_than_no_action == is_no_cheaper


def test_the_command_flies_three_plans_on_the_same_days(run, tmp_path):
    scenario = line(flights=flights("08:00", "08:00", "08:00"), measures=ONE_IN_30)
    code, output, _ = run("compare", scenario.save(tmp_path / "day"), "--draws", 200, "--out", tmp_path / "out")
    table = pd.read_csv(tmp_path / "out" / "comparison.csv", index_col="method")
    assert (code, table.index.tolist()) == (0, ["as-filed", "regulations", "optimal"])
    assert "less than no action" in output.splitlines()[0] and table["own_lateness_minutes"].nunique() == 1
    assert table["diversions"]["as-filed"] > 0.5 > table["diversions"]["optimal"]
    alone = atfm.fly(atfm.solve(scenario, "regulations"), draws=200).summary
    assert table["cost_eur"]["regulations"] == pytest.approx(alone["cost_eur"])


def test_solve_says_first_that_a_plan_saves_nothing_and_last_that_it_does(run, tmp_path):
    dearer = run("solve", "grid", "--method", "fcfs", "--draws", 50)[1].splitlines()
    assert dearer[0].startswith("Flown, this plan costs about") and "more than no action" in dearer[0]
    day = line(flights=flights("08:00", "08:00", "08:00"), measures=ONE_IN_30).save(tmp_path / "day")
    first, *rest = run("solve", day, "--draws", 50)[1].splitlines()
    assert not first.startswith("Flown") and any("less than no action" in each for each in rest)


def test_the_report_of_a_plan_in_euros_leads_with_the_flown_day():
    briefing = Briefing(atfm.solve(atfm.load("shuttles"), "fcfs"))
    page, day = report_html(briefing).decode(), briefing.flown.flown["fcfs"]
    assert page.index("<h2>The flown day") < page.index("<h2>As planned") and "Holding at Singapore" in page
    worst = charts.flights_in_rotations(day)[0]
    tails = briefing.result.scenario.flights.set_index("flight")["tail"]
    legs = charts.rotation_chart(day, worst).data
    assert (
        set(tails[legs.index]) == {tails[worst]}
        and legs["knock_on_minutes"].iloc[0] == 0 < legs["knock_on_minutes"][worst]
    )
