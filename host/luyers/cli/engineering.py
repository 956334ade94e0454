"""The brake engineer's commands."""

import typer

commands = typer.Typer()
