from atfm_core.cli import main

main()
