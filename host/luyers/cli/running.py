"""Commands that run one scenario."""

import typer

commands = typer.Typer()
