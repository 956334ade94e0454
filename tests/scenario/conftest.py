"""Borrows the fixtures that run the command in this process."""

from tests.calculators.conftest import answer, luyers

__all__ = ["answer", "luyers"]
