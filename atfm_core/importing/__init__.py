"""From a user's schedule to a scenario. `importer.import_file` lists the steps, and no step calls a later one.

| Step | Module |
|---|---|
| Recognise the file and its layout | `schedule/recognition.py`, `schedule/layouts.py`, `by_cells.py`, `by_words.py` |
| Read its rows, and pick the day | `schedule/rows.py`, `schedule/boards.py`, `schedule/days.py` |
| Resolve airports | `schedule/airports.py`, `schedule/world.py`, `schedule/airport_files.py` |
| Resolve times | `schedule/times.py`, `schedule/durations.py` |
| Name the flights, and give each a type | `schedule/flights.py`, `schedule/fleet.py` |
| Build the airspace | `airspace/building.py` |
| Lay the filed routes on it | `routes.py` |
| Check the tables, once, and build the problem as filed | `importer.py` |
| Fit its sectors and capacities to the traffic | `airspace/fitting.py` |
| Check that the day is physically likely | `schedule/plausibility.py` |
| Report | `report.py` |
"""
