"""The subcommands of the `ripadm` program. Each `run(arguments)` returns the exit code."""
