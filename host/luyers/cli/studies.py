"""Commands that study a scenario."""

import typer

commands = typer.Typer()
