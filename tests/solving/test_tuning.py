from pathlib import Path

import pytest

import atfm_core as atfm
from atfm_core.studies.workspace import Workspace, run_id
from tests.support.scenarios import flights, line

WAVE = [f"08:{minute:02}" for minute in range(0, 60, 2)]


def busy(*rows, columns="", **settings):
    scenario = line(flights=flights(*rows, columns=columns))
    return scenario.with_settings(gap=0.05, time_limit_seconds=300, separation_minutes=0.5, **settings)


@pytest.mark.parametrize("beta", [0.3, 0.93], ids=["from too loose", "from too tight"])
def test_the_risk_holds_on_other_draws_and_the_limits_stay_with_the_result(tmp_path, beta):
    scenario = busy(*WAVE, beta_sector=beta)
    untuned, tuned = atfm.solve(scenario), atfm.load_result(atfm.tune(scenario, 0.05).save(tmp_path / "out"))
    assert tuned.summary["tuning"]["reached"]
    assert 0.02 < atfm.replay(tuned, draws=10000, seed=99).worst_sector_overload_probability <= 0.05
    if beta < 0.5:
        assert atfm.replay(untuned).worst_sector_overload_probability > 0.2
    else:
        assert tuned.cost < untuned.cost / 2
    assert atfm.check(tuned).ok
    assert atfm.solve(tuned.scenario).cost == pytest.approx(tuned.cost, rel=0.06)
    judged = atfm.replay(tuned, draws=10000).worst_sector_overload_probability
    assert judged == tuned.summary["tuning"]["replayed_risk"]


def test_a_risk_that_exempt_flights_break_gives_the_safest_plan_marked_as_such(run, tmp_path):
    busy(*["08:00,true"] * 12, "08:00,false", columns="exempt").save(tmp_path / "in")
    code, _, errors = run("tune", tmp_path / "in", "--risk", "0.05", "--out", tmp_path / "out")
    assert code == 1
    assert "was not reached: sector MID at 2026-01-05 08:" in errors
    assert "exempt flights, which cannot be moved" in errors
    result = atfm.load_result(tmp_path / "out")
    assert not result.summary["tuning"]["reached"]
    assert result.schedule["cost"].iloc[-1] > 0


def test_a_stopped_tuning_returns_a_judged_plan():
    result = atfm.tune(busy(*WAVE), 0.05, stop=lambda: True)
    assert (result.status, result.summary["tuning"]["rounds"], atfm.check(result).ok) == ("stopped", 1, True)


def test_no_flights_have_no_risk():
    assert atfm.tune(busy(), 0.05).summary["tuning"]["replayed_risk"] == 0


@pytest.mark.parametrize("risk", [0, 1, 5, "low", float("nan")])
def test_a_risk_must_be_a_probability(risk):
    with pytest.raises(atfm.InputError, match=r"such as 0\.05"):
        atfm.tune(line(), risk)


def test_a_plan_that_was_tuned_with_fixed_margins_opens_and_can_be_tuned_again():
    workspace = Workspace(Path(__file__).parents[1] / "data" / "tuned-with-fixed-margins")
    (item,) = workspace.names("run")
    run = workspace.open_run(item)
    assert (run.result.cost, run.result.summary["tuning"]["risk"], atfm.check(run.result).ok) == (64440, 0.1, True)
    assert [what_if.name for what_if in run.draft.active] == ["Limits tuned to 10%"]
    assert run_id(run.draft.scenario, "optimal") == item  # so the dashboard still finds it
    again = atfm.tune(run.result.scenario, 0.1)
    assert (again.scenario.uncertainty.empty, again.cost < run.result.cost) == (True, True)
