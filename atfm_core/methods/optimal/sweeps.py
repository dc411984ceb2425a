"""The annealer's inner loop: each flight in turn redraws its option by cost plus prices."""

from typing import NamedTuple

import numpy as np

from atfm_core.compiled import compiled, inner
from atfm_core.methods.optimal.first_order import Master, option_value

_UNLIKELY = 8.0  # an option this many temperatures above the best is never drawn


class Rows(NamedTuple):
    """The search's state for each row of the master."""

    load: np.ndarray
    base: np.ndarray  # π: it drifts up with overload, and down with spare room
    slope: np.ndarray  # ρ, before the schedule's factor
    price: np.ndarray  # of one more flight


class Heat(NamedTuple):
    temperature: float
    stiffness: float  # the factor on every slope
    drift: float
    grudge: float  # the factor by which a slope grows in each sweep that its row ends overloaded


@inner
def _load(master: Master, rows: Rows, stiffness: float, option: int, change: int) -> int:
    """Add or remove a flight. Returns the change in total overload."""
    overload = 0
    for entry in range(master.starts[option], master.starts[option + 1]):
        row = master.rows[entry]
        over = rows.load[row] - master.room[row]
        overload += max(0, over + change) - max(0, over)
        rows.load[row] += change
        rows.price[row] = max(0.0, rows.base[row] + stiffness * rows.slope[row] * (over + change + 0.5))
    return overload


@inner
def _draw(master: Master, rows: Rows, sub_flow: int, temperature: float, weights: np.ndarray, chance: float) -> int:
    """An option with probability in proportion to exp(−value / temperature). Options come cheapest first."""
    first, count, least = master.first[sub_flow], 0, np.inf
    for option in range(first, master.first[sub_flow + 1]):
        if master.costs[option] > least + _UNLIKELY * temperature:
            break
        weights[count] = option_value(master, rows.price, option)
        least, count = min(least, weights[count]), count + 1
    total = 0.0
    for i in range(count):
        above = (weights[i] - least) / temperature
        total += 1.0 if above == 0 else np.exp(-above) if above < _UNLIKELY else 0.0
        weights[i] = total
    drawn = 0
    while weights[drawn] <= chance * total:
        drawn += 1
    return first + drawn


@inner
def _drift(master: Master, rows: Rows, heat: Heat) -> None:
    for row in range(len(rows.load)):
        over = rows.load[row] - master.room[row]
        if over > 0:
            rows.slope[row] *= heat.grudge
        slope = heat.stiffness * rows.slope[row]
        rows.base[row] = max(0.0, rows.base[row] + heat.drift * slope * over)
        rows.price[row] = max(0.0, rows.base[row] + slope * (over + 0.5))


@compiled
def sweep(
    master: Master,
    rows: Rows,
    sub_flows: np.ndarray,
    choices: np.ndarray,
    heat: Heat,
    sweeps: int,
    seed: int,
    best: np.ndarray,
) -> float:
    """Redraw `choices` again and again. The cheapest that overload no row go to `best`; returns their cost."""
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator, one for each thread)
    weights = np.empty(len(master.costs))
    cost, overload, best_cost = 0.0, 0, np.inf
    for option in choices:
        cost, overload = (cost + master.costs[option], overload + _load(master, rows, heat.stiffness, option, 1))
    for _ in range(sweeps):
        _drift(master, rows, heat)
        for flight, sub_flow in enumerate(sub_flows):
            if master.first[sub_flow + 1] - master.first[sub_flow] == 1:
                continue
            old = choices[flight]
            overload += _load(master, rows, heat.stiffness, old, -1)
            choices[flight] = _draw(master, rows, sub_flow, heat.temperature, weights, np.random.random())  # noqa: NPY002
            overload += _load(master, rows, heat.stiffness, choices[flight], 1)
            cost += master.costs[choices[flight]] - master.costs[old]
            if overload == 0 and cost < best_cost - 1e-6:
                best_cost = cost
                for other in range(len(choices)):
                    best[other] = choices[other]
    return best_cost
