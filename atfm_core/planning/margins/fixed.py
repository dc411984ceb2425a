"""The paper's margin: a sector's planned load keeps the same distance from its capacity, by a stated μ and σ."""

from atfm_core.planning.margins.margin import Margin


class FixedMargin(Margin):
    title = "The paper's fixed margins"
