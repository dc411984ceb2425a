import json
import pickle

import pytest

import atfm_core as atfm
from atfm_core.methods.optimal import solver
from atfm_core.planning.loading import load_checked_result
from atfm_core.reporting.screen_words import about_the_tables
from tests.support.scenarios import events, line


@pytest.fixture(scope="module")
def warned():
    scenario = line(events=events(("sector", "NORTH", "01:00", "02:00", 0)).replace("NORTH", "MID"))
    return atfm.solve(scenario.with_settings(title="<b>$1</b>", beta_link=0.9, link_sigma=100), "fcfs")


def kinds(result):
    return [type(warning) for warning in result.warnings]


def test_a_warning_keeps_its_class_and_fields_through_a_file_and_a_process(warned, tmp_path):
    expected = [atfm.PlanWarning.ClosedByMargin, atfm.PlanWarning.MassCancellation, atfm.PlanWarning.NoEffect]
    for result in (warned, atfm.load_result(warned.save(tmp_path / "out")), pickle.loads(pickle.dumps(warned))):
        assert kinds(result) == expected
        assert result.warnings[0].fields["resource_kind"] == "link"
        assert "Lower beta_link or" in result.warnings[0]
        assert "Lower “Link confidence (β)” or" in about_the_tables(result.warnings[0])
        assert "from Jan 05, 09:00 (Asia/Singapore)" in about_the_tables(result.warnings[2], "Asia/Singapore")


@pytest.mark.parametrize("details", [None, 7, [{"kind": "NoEffect", "parts": [{"What": {}}], "fields": {}}]])
def test_sentences_without_details_get_their_classes_back_from_the_recount(warned, tmp_path, details):
    file = warned.save(tmp_path / "out") / "summary.json"
    summary = json.loads(file.read_text("utf-8")) | {"warning_details": details}
    file.write_text(
        json.dumps({name: value for name, value in summary.items() if details or name != "warning_details"})
    )
    assert atfm.load_result(file.parent).warnings == warned.warnings
    assert kinds(load_checked_result(file.parent)) == kinds(warned)


def test_a_users_text_is_not_taken_for_a_setting():
    with pytest.raises(atfm.InputError) as error:
        line(sectors="sector,capacity\nMID,slot_minutes\nNORTH,9\n")
    assert about_the_tables(error.value).startswith("“Sectors”, row 2, column capacity: 'slot_minutes'")


def test_a_notebook_summary_keeps_a_users_text_as_text(warned):
    for shown in (warned._repr_html_(), warned.scenario._repr_html_()):
        assert "&lt;b&gt;$1&lt;/b&gt;" in shown and "<b>" not in shown
    assert "Cancelled</th><td>1<" in warned._repr_html_()


def test_each_public_chart_has_a_title_and_data(grid_result):
    plot, sector = grid_result.plot, grid_result.scenario.sectors["sector"][2]
    figures = [plot.map(), plot.demand(), plot.most_pressed(), plot.risk(), plot.delays(), plot.fairness()]
    assert all(figure.data and figure.layout.title.text for figure in figures)
    assert sector in plot.demand(sector, timezone="Asia/Singapore").layout.title.text
    with pytest.raises(atfm.InputError, match="Did you mean"):
        plot.risk(f"{sector}x")


def test_parameters_reach_the_search_and_bad_ones_are_named(monkeypatch):
    searches, search = [], solver.Search
    monkeypatch.setattr(solver, "Search", lambda *arguments: searches.append(search(*arguments)) or searches[-1])
    atfm.solve(line().with_settings(counting="slot"), parameters=atfm.SolverParameters(passes=40))
    assert (searches[0].passes, searches[0].parameters.levels) == (40, 16)  # the levels are those that suit slots
    with pytest.raises(atfm.InputError, match="Did you mean 'passes'"):
        atfm.SolverParameters(pases=3)
