"""One file a command, found by its name.

A file defines `command`: a function with Typer's annotations, or a `typer.Typer` of sub-commands.
`srra --help` imports them all, so each imports what it needs inside its function.
"""
