import atfm_core as atfm
from tests.support.scenarios import line

SCHEDULE = """Flight,Carrier,Reg,From,To,STD,Filed route
1,ZZ,9V-A,AAA,BBB,2026-01-05 08:00,N0450F350 DCT R/N0460F370 M771 Q
2,ZZ,9V-A,BBB,AAA,2026-01-05 09:00,ELSEWHERE
3,ZZ,UNKNOWN,AAA,BBB,2026-01-05 10:00,
"""


def test_an_import_fills_route_tail_and_airline(tmp_path):
    (tmp_path / "day.csv").write_text(SCHEDULE)
    scenario = atfm.import_schedule(tmp_path / "day.csv", network=line(), default_aircraft="SLOW").scenario
    assert scenario.flights[["airline", "tail", "route"]].to_numpy().tolist() == [
        ["ZZ", "9V-A", "AAA P R Q BBB"],
        ["ZZ", "9V-A", ""],
        ["ZZ", "", ""],
    ]
    assert "The routes of 1 flight do not fit the network, so each files the fastest." in scenario.notes


def test_generated_airspace_puts_a_price_on_rerouting(tmp_path):
    (tmp_path / "day.csv").write_text(SCHEDULE.replace("AAA", "WSSS").replace("BBB", "WMKK"))
    scenario = atfm.import_schedule(tmp_path / "day.csv").scenario
    assert min(scenario.settings.reroute_cost, scenario.settings.airborne_cost) > 0
    assert "By their tail numbers, the flights make 1 connection." in scenario.notes
