"""A scenario as a user builds it: a base, other settings, and what-ifs that can be switched off again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.wording import quoted
from atfm_core.operations.allocations import is_binding, with_allocations
from atfm_core.scenario.scenario import Scenario
from atfm_core.studies.what_ifs.kinds import WhatIf

# Flights first, as they decide the timeline; closures last, so that nothing reopens them.
_ORDER = ("growth", "flights", "capacity", "storm", "measure", "tuned")


@dataclass(frozen=True, eq=False)
class Draft:
    base: Scenario
    settings: Mapping[str, Any] = field(default_factory=dict)  # those that differ from the base's
    what_ifs: tuple[WhatIf, ...] = ()
    allocations: pd.DataFrame | None = None  # the slots of an earlier plan, in place of the base's own

    @cached_property
    def scenario(self) -> Scenario:
        """What a solve would get. Raises InputError if the parts do not fit together."""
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
        """Without earlier slots, unless some are frozen or pinned."""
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
        allocations = None if scenario.allocations.equals(self.base.allocations) else scenario.allocations
        base = replace(self.base, aircraft=scenario.aircraft)  # an earlier result may state the rates of its day
        draft = replace(self.with_settings(scenario.settings.model_dump()), base=base, allocations=allocations)
        return draft if draft.scenario == scenario else Draft(scenario)
