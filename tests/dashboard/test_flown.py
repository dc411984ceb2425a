import pandas as pd


def test_a_plan_in_euros_leads_with_the_flown_day_and_has_one_value_everywhere(arrive, tmp_path):
    user = arrive(query="sample=shuttles&method=fcfs")
    words = user.wait_for_plan()
    verdict = user.session.briefing.flown.verdict[0]
    assert words.index(verdict) < words.index("Without action")
    assert all(f"{plan}: **€" in words for plan in ("No action", "Today's practice", "This plan"))
    user.go_to("compare")
    assert verdict in user.wait_for_plan() and "Holding at Singapore" in user.words()
    table = pd.read_csv(user.download("csv-flown-figures", tmp_path / "flown.csv"), index_col="method")
    assert f"This plan: **€{float(f'{table.cost_eur.fcfs:.3g}'):,.0f}**" in words
