"""The dashboard's entry point. Start it with `atfm dashboard`."""

from atfm_core.dashboard import shell

shell.run()
