"""Commands for a Pico."""

import typer

commands = typer.Typer()
