"""Reading timetables and records of past flights, in the layouts that their sources use."""
