"""Starts the board."""

from luyers_fw.board.pico import run

run()
