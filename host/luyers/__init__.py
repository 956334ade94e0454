"""Luyers' air brake in closed loop: a train simulator around the real firmware."""
