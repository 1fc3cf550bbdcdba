"""The subcommands of the `ripadm` program. Each has `run(arguments)`, which returns the exit code."""
