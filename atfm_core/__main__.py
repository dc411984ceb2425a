from atfm_core.commands.main import main

main()
