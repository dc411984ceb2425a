"""The kinds of warning that a plan can carry. Each is a `str`, with `fields` that say what it is about.

>>> result = atfm.solve(atfm.load("grid").with_settings(sector_volume_sigma=100), "fcfs")
>>> [warning.kind for warning in result.warnings]
['ClosedByMargin', 'MassCancellation']
>>> result.warnings[1].fields["cancelled"]
72
>>> isinstance(result.warnings[0], atfm.PlanWarning.ClosedByMargin)
True
"""

from typing import ClassVar

from atfm_core.common.messages import Message


class PlanWarning(Message):
    """Something that the user of a plan should know. It is a `str`, and its kind is a subclass.

    Each kind is also an attribute, as in `isinstance(warning, PlanWarning.RiskNotReached)`.

    Attributes:
        kind: The name of its class.
        fields: What it is about, by name.
    """

    kinds: ClassVar[dict[str, type["PlanWarning"]]] = {}

    def __init_subclass__(cls) -> None:
        PlanWarning.kinds[cls.__name__] = cls
        setattr(PlanWarning, cls.__name__, cls)


class RiskNotReached(PlanWarning):
    """The plan is the safest that was found, but it is riskier than `promise`; or there was no time to replay it."""


class ClosedByMargin(PlanWarning):
    """The safety margin alone brings the limit to 0 for the `names` of one `resource_kind`."""


class FixedFlightsOverload(PlanWarning):
    """Exempt or frozen flights alone break a limit `count` times."""


class LimitsBroken(PlanWarning):
    """A plan from outside breaks the scenario's limits `count` times."""


class WindowsWidened(PlanWarning):
    """A plan from outside has flights beyond the scenario's hours, so its result has these `settings`."""


class OverBetweenSlots(PlanWarning):
    """A plan that was counted by slot passes its limits in between, at so many `places` for so many `minutes`."""


class SpareAircraftAssumed(PlanWarning):
    """These `flights` fly, though their inbound flights are cancelled."""


class PinCancelled(PlanWarning):
    """These `flights` are cancelled, as no room was found for what was pinned."""


class MassCancellation(PlanWarning):
    """More than half of the flights are `cancelled`."""


class NoEffect(PlanWarning):
    """So many rows (`count`) of one sort (`noun`) touch no flight."""


class BeyondTheIlp(PlanWarning):
    """The paper's ILP cannot state these `parts` of the scenario."""
