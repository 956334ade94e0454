"""Runs the command in this process."""

from tests.calculators.conftest import luyers  # noqa: F401
