"""Starts the board."""

from luyers_fw.board_pico import run

run()
