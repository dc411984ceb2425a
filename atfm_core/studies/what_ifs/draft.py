"""A scenario as a user builds it: a base, other settings, and what-ifs that can be switched off again."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import quoted
from atfm_core.operations.allocations import is_binding, with_allocations, without_pins
from atfm_core.operations.day import Day
from atfm_core.operations.freezing import pins_in
from atfm_core.operations.revisions import Revision
from atfm_core.scenario.scenario import Scenario
from atfm_core.studies.what_ifs.kinds import WhatIf

WHAT_IFS = TypeAdapter(tuple[WhatIf, ...])
# Flights first, as they decide the timeline; closures last, so that nothing reopens them.
_ORDER = ("growth", "flights", "capacity", "storm", "measure", "tuned")


@dataclass(frozen=True, eq=False)
class Draft:
    base: Scenario
    settings: Mapping[str, Any] = field(default_factory=dict)  # those that differ from the base's
    what_ifs: tuple[WhatIf, ...] = ()
    allocations: pd.DataFrame | None = None  # slots to start from until some are issued, in place of the base's own
    day: Day = field(default_factory=Day)

    @cached_property
    def scenario(self) -> Scenario:
        """What a solve would get. Raises InputError if the parts do not fit together."""
        return self.day.applied_to(self.before_the_record)

    @cached_property
    def before_the_record(self) -> Scenario:
        scenario = self.base.with_settings(**self.settings)
        for what_if in sorted(self.active, key=lambda what_if: _ORDER.index(what_if.type)):
            try:
                scenario = what_if.apply(scenario)
            except InputError as error:
                raise InputError(
                    Fault(fault.in_full, f"What-if {quoted(what_if.name)}") for fault in error.faults
                ) from None
        return scenario if self.allocations is None else with_allocations(scenario, self.allocations)

    @property
    def afresh(self) -> "Draft":
        """Without the slots that it only starts from. What is issued, frozen or pinned stays."""
        return self if self.allocations is None or is_binding(self.allocations) else replace(self, allocations=None)

    @property
    def active(self) -> list[WhatIf]:
        return [what_if for what_if in self.what_ifs if what_if.enabled]

    def setting(self, name: str) -> Any:
        return self.settings.get(name, getattr(self.base.settings, name))

    def with_settings(self, changes: Mapping[str, Any]) -> "Draft":
        settings = {**self.settings, **changes}
        return replace(self, settings={n: v for n, v in settings.items() if v != getattr(self.base.settings, n)})

    @property
    def untuned(self) -> "Draft":
        return replace(self, what_ifs=tuple(what_if for what_if in self.what_ifs if what_if.type != "tuned"))

    def leading_to(self, scenario: Scenario) -> "Draft":
        """This draft with the settings and slots of `scenario`; or if that does not give it, `scenario` as a base."""
        base = replace(self.base, aircraft=scenario.aircraft)  # an earlier result may state the rates of its day
        draft, given = replace(self.with_settings(scenario.settings.model_dump()), base=base), scenario.allocations
        if not self.day.issued:
            given = without_pins(given) if self.day.pins else given
            draft = replace(draft, allocations=None if given.equals(base.allocations) else given)
        with suppress(InputError):
            if draft.scenario == scenario:
                return draft
        return Draft(scenario, day=self.day)

    @cached_property
    def is_as_issued(self) -> bool:
        """Whether nothing has changed since the last revision: no table, setting, what-if, pin or clock."""
        if not (issued := self.day.issued) or issued.clock != self.day.clock:
            return False
        then, now = issued.result.scenario, self.scenario
        has_the_same_pins = pins_in(now.allocations) == pins_in(then.allocations)
        return has_the_same_pins and replace(now, allocations=then.allocations) == then

    def back_to(self, number: int) -> "Draft":
        """As it was when that revision had just been issued. If a table was edited since, its what-ifs are built in."""
        day = self.day.back_to(number)
        then = day.revisions[-1].result.scenario
        with suppress(InputError):
            what_ifs = what_ifs_of(day.revisions[-1])
            draft = Draft(self.base, {}, what_ifs, day=day).with_settings(then.settings.model_dump())
            if draft.is_as_issued:
                return draft
        return Draft(replace(then, allocations=then.allocations[:0]), day=day)


def what_ifs_of(revision: Revision) -> tuple[WhatIf, ...]:
    """Those of a revision that a command issued are only names, and cannot be switched."""
    try:
        return WHAT_IFS.validate_python(revision.what_ifs)
    except ValidationError:
        return ()
