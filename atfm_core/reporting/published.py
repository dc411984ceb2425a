"""What the paper reports, to be shown beside our own results. Nothing is tuned toward it."""

import pandas as pd

# Figs. 2a and 2b, by figure and then by β. These are the values that its text states; none is read off a curve.
FIGURE_2 = {
    "sector_violations": {0.05: 18, 0.95: 5},
    "merging_conflicts": {0.05: 79, 0.95: 15},
    "cancelled": {0.95: 6},
}

TABLE_1 = pd.DataFrame(
    {
        "the paper's method": ["ILP (our Link flow)", "MWIS (our Independent sets)"],
        "time, 695 flights": ["stopped at 30 min", "3.4 min"],
        "gap, 695 flights": ["0.87%", "1.76% above the ILP"],
        "time, 1,390 flights": ["stopped at 30 min", "6.9 min"],
        "gap, 1,390 flights": ["0.39%", "12.0% above the ILP"],
    }
)
