"""Expected loads in plain Python, for normal departure errors and none of speed. It shares no code with atfm_core."""

import math
from collections import Counter
from statistics import NormalDist

from tests.support.oracle import Oracle


class ExpectedOracle(Oracle):
    """The model with margins from flights, within the limits that `result` has stored."""

    def __init__(self, result, period):
        super().__init__(result.scenario)
        self.result, self.period = result, period
        self.expected_limit = {
            (row.sector, minute): row.limit
            for row in result.limits.itertuples()
            for minute in range(self.minute(row.start) + period // 2, self.minute(row.end), period)
        }
        delay = NormalDist(self.settings.departure_error_mean_minutes, self.settings.departure_error_sigma_minutes)
        self.at_most = {lag: round(math.floor(4096 * delay.cdf(lag) + 0.5) / 4) / 1024 for lag in range(-61, 61)}

    def limit(self, kind, name, slot):
        return math.floor(self.capacity(kind, name, slot)) if kind == "sector" else super().limit(kind, name, slot)

    def chances(self, cells):
        """By (sector, minute): each planned minute in a sector is spread over the minutes at which it may be flown."""
        inside = Counter()
        for kind, name, planned in cells:
            for lag in range(-60, 61) if kind == "sector" else ():
                if (name, planned + lag) in self.expected_limit:
                    inside[name, planned + lag] += self.at_most[lag] - self.at_most[lag - 1]
        return +inside

    def loads_of(self, cells):
        return Counter(self.checked(cells)) + self.chances(cells)

    def least_cost(self):
        """By trying everything that is no dearer than the result's own plan."""
        flown = list(self.flown(self.result))
        exempt = sum((self.loads_of(cells) for flight, _, cells, _ in flown if flight.exempt), Counter())
        menus = [self.menu(flight) for flight in self.flights if not flight.exempt]
        places = {place for menu in menus for _, loads in menu for place in loads}
        spare = {p: (self.limit_at(*p) if len(p) == 3 else self.expected_limit[p]) - exempt[p] for p in places}

        def best(menus, spare, budget):
            def fits(option):
                return option[0] < budget and all(load <= spare[place] for place, load in option[1].items())

            menus = [list(filter(fits, menu)) for menu in menus]
            if not menus or not all(menus):
                return budget if menus else 0
            menus.sort(key=len)
            for cost, loads in menus[0]:
                if cost + sum(menu[0][0] for menu in menus[1:]) < budget:
                    left = spare | {place: spare[place] - load for place, load in loads.items()}
                    budget = min(budget, cost + best(menus[1:], left, budget - cost))
            return budget

        return best(menus, spare, self.result.cost + 1)

    def menu(self, flight):
        scheduled, settings = self.rounded(self.minute(flight.departure)), self.settings
        shifts = range(-settings.max_early_departure_minutes, settings.max_departure_delay_minutes + 1)
        tried = [self.fly(flight, scheduled + shift, route) for shift in shifts for route in self.routes(flight)]
        allowed = [(cost, self.loads_of(cells)) for cost, cells, is_allowed in tried if is_allowed]
        return sorted([*allowed, (self.cancellation(flight), Counter())], key=lambda option: option[0])
