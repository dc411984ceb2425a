"""The kinds of margin that keep a sector's load under its capacity. Each gives its limit, its load and its words.

Code that would ask which kind is in use asks `margin_of` for the answer instead.
"""

from atfm_core.planning.margins.fixed import FixedMargin
from atfm_core.planning.margins.from_flights import MarginFromFlights
from atfm_core.planning.margins.margin import Margin
from atfm_core.scenario.settings import Settings

MARGINS: dict[str, Margin] = {"fixed": FixedMargin(), "flights": MarginFromFlights()}


def margin_of(settings: Settings) -> Margin:
    return MARGINS[settings.margins]
