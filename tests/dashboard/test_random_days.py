"""Random runs of everything that a flow manager can do to a day, on the dashboard's own session."""

import csv
import io
import os
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import pandas as pd
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

import atfm_core as atfm
from atfm_core.dashboard import day_actions
from atfm_core.dashboard.session import Session
from atfm_core.dashboard.solver_pool import POOL
from atfm_core.studies.what_ifs.draft import Draft
from atfm_core.studies.what_ifs.kinds import CapacityChange, FlightRule, FlowMeasure, Growth
from atfm_core.studies.workspace import Workspace
from tests.support.scenarios import flights, line

EIGHT = datetime(2026, 1, 5, 8)
TIMES = ("08:00", "08:01", "08:20", "08:21", "08:45", "08:46", "09:20", "09:21")
FILED_ROUTE, BY_R = "AAA P Q BBB", "AAA P R Q BBB"
NAMES = st.sampled_from([f"F{number}" for number in range(len(TIMES), 0, -1)])


def at(minutes):
    return EIGHT + timedelta(minutes=minutes)


def closure(kind, name, start):
    return CapacityChange(
        name=name, targets=((kind, name),), how="number", amount=0, start=at(start), end=at(start + 40)
    )


WHAT_IFS = st.one_of(
    st.builds(closure, st.just("sector"), st.just("MID"), st.sampled_from([0, 30, 60])),
    st.builds(closure, st.just("arrival"), st.just("BBB"), st.sampled_from([30, 70, 100])),
    st.just(FlowMeasure(name="Rate", kinds=("arrival",), at="BBB", count=1, per_minutes=25)),
    st.sampled_from([Growth(name="Traffic", percent=percent) for percent in (50, 150)]),
    NAMES.map(lambda name: FlightRule(name="Exempt", flights=(name,))),
)
SETTINGS = st.sampled_from(
    [
        {"change_cost": 0},
        {"max_departure_delay_minutes": 15},
        {"counting": "slot"},
        {"max_detour_minutes": 0},
        {"time_step_minutes": 2},
    ]
)


def plan_of(result):
    rows = result.schedule[["flight", "departure", "route"]].itertuples(index=False)
    return {flight: (None if pd.isna(time) else time, route) for flight, time, route in rows}


def as_the_airlines_know_it(revisions, scheduled):
    """From the messages and the lists of routes alone."""
    times, routes = {}, {}
    for revision in revisions:
        for message in filter(None, revision.messages.split("\n\n")):
            fields = dict(line[1:].split(" ", 1) for line in message.splitlines())
            assert (fields["TITLE"] == "SRM") == (bool(times.get(fields["ARCID"])) and "REGCAUSE" in fields)
            if fields.get("REASON") == "OUTREG" or fields.get("COMMENT") == "FLIGHT REMOVED":
                del times[fields["ARCID"]]
            else:
                times[fields["ARCID"]] = fields.get("CTOT") or fields.get("NEWCTOT")
        flown = revision.slots.query("status == 'allocated'").index  # a flight that is stopped must file again
        routes = {name: route for name, route in routes.items() if name in flown}
        routes |= {
            row["callsign"]: row["route"] for row in csv.DictReader(io.StringIO(revision.files["routes.csv"].decode()))
        }
    told = {name: times.get(name.replace("+", ""), f"{time:%H%M}") for name, time in scheduled.items()}
    return {name: (time, routes.get(name, FILED_ROUTE) if time else "") for name, time in told.items()}


class FlowManager(RuleBasedStateMachine):
    issued = frozen_through_a_change = 0  # over all runs, so that the test cannot pass by doing nothing

    @initialize()
    def issue_the_first_plan(self):
        self.folder = tempfile.TemporaryDirectory()
        self.frozen, self.pins, self.sent = {}, {}, []
        self.arrive()
        interval = "measure,kind,at,count,per_minutes\nInterval,departure,AAA,1,8"
        timetable = flights(*(f"{time},Tapir" for time in TIMES), columns="airline")
        self.session.adopt(Draft(line(flights=timetable, measures=interval).with_settings(gap=0.2)))
        self.session.collect()
        self.issue()

    def arrive(self):
        self.session = Session(Workspace(Path(self.folder.name)), draft=Draft(line()), method="fcfs")
        self.session.tab_is_open.clear()  # so that no replays start in the background

    def teardown(self):
        self.session.finish_saving()
        self.folder.cleanup()

    def attempt(self, action, *arguments, **options):
        """Returns whether it was allowed."""
        try:
            action(self.session, *arguments, **options)
        except atfm.InputError:
            return False
        finally:
            self.session.collect()
        return True

    @rule(what_if=WHAT_IFS, then_issue=st.booleans())
    def add_a_what_if(self, what_if, then_issue):
        self.attempt(day_actions.change_what_ifs, (*self.session.draft.what_ifs, what_if), keeping_slots=False)
        if then_issue:
            self.issue()

    @rule()
    def remove_the_oldest_what_if(self):
        self.attempt(day_actions.change_what_ifs, self.session.draft.what_ifs[1:], keeping_slots=False)

    @rule(changes=SETTINGS, method=st.sampled_from(["fcfs", "optimal", "mwis", "as-filed"]))
    def change_a_setting_and_the_method(self, changes, method):
        before = self.session.draft
        self.session.set(changes)
        if self.session.fault:
            self.session.draft = before
        self.attempt(Session.choose_method, method)

    @rule(flight=NAMES, minutes=st.sampled_from([0, 10]), route=st.sampled_from(["", BY_R]))
    def pin(self, flight, minutes, route):
        time = datetime.fromisoformat(f"2026-01-05 {TIMES[int(flight[1:]) - 1]}") + timedelta(minutes=minutes)
        if self.attempt(day_actions.pin, flight, time, route):
            self.pins[flight] = time

    @rule(first=st.sampled_from([1, 3, 5, 7]))
    def swap(self, first):
        names = f"F{first}", f"F{first + 1}"
        if self.attempt(day_actions.swap, *names):
            self.pins |= {name: plan_of(self.session.briefing.result)[name][0] for name in names}

    @rule(minutes=st.sampled_from([10, 25]), freeze=st.sampled_from([0, 15, 30]))
    def move_the_clock(self, minutes, freeze):
        now = (self.session.draft.day.now or at(-20)) + timedelta(minutes=minutes)
        if self.attempt(day_actions.replan_from, now, freeze):
            until = now + timedelta(minutes=freeze)
            self.frozen |= {name: slot for name, slot in self.sent[-1].items() if slot[0] and slot[0] < until}

    @rule()
    def issue(self):
        plan = plan_of(self.session.briefing.result)
        self.attempt(day_actions.issue, self.session.briefing)
        if len(revisions := self.session.draft.day.revisions) > len(self.sent):
            self.sent.append(plan)
            FlowManager.issued += 1
            scheduled = revisions[-1].result.schedule.set_index("flight")["scheduled_departure"]
            expected = {name: (time and f"{time:%H%M}", route) for name, (time, route) in plan.items()}
            assert as_the_airlines_know_it(revisions, scheduled) == expected

    @rule()
    def reopen(self):
        self.session.finish_saving()
        source, day = self.session.source, self.session.draft.day
        self.arrive()
        self.attempt(Session.open, source)
        opened = self.session.draft.day
        assert (self.session.source, opened.clock, opened.pins) == (source, day.clock, day.pins)
        assert [plan_of(each.result) for each in opened.revisions] == self.sent

    @invariant()
    def no_frozen_flight_has_moved_and_every_pin_is_kept(self):
        assert self.session.draft.day.pins.keys() == self.pins.keys()
        assert not self.session.is_stale, self.session.message
        result = self.session.briefing.result
        plan, until = plan_of(result), self.session.draft.day.frozen_until
        assert {name: plan.get(name) for name in self.frozen} == self.frozen
        FlowManager.frozen_through_a_change += bool(self.frozen and not self.session.revision_on_show)
        exempt = set(result.scenario.flights.query("exempt")["flight"])
        for name, time in self.pins.items():
            if (
                name in plan
                and name not in {*self.frozen, *exempt}
                and result.method != "as-filed"
                and not (until and time < until)
            ):
                assert plan[name][0] is None or abs(plan[name][0] - time) < timedelta(minutes=2)  # the time step


def test_no_frozen_flight_ever_moves_and_the_messages_give_the_last_plan(monkeypatch):
    def solve_here(job):
        scenario, method, start = job.arguments
        job.value = atfm.solve(scenario, method, start=start)
        job.done.set()
        return job

    monkeypatch.setattr(POOL, "submit", solve_here)
    runs = int(os.environ.get("ATFM_RANDOM_DAYS", 6))
    limits = settings(
        max_examples=runs, stateful_step_count=14, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    run_state_machine_as_test(FlowManager, settings=limits)
    assert FlowManager.issued > runs and FlowManager.frozen_through_a_change > runs
