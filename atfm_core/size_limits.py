"""The largest input that atfm takes. Each limit is checked before the memory for it is asked for."""

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ZIP_MEMBERS = 10_000
MAX_ROWS = 5_000_000
MAX_FLIGHTS = 100_000
MAX_SPAN_DAYS = 14
MAX_RESOURCE_SLOTS = 20_000_000
