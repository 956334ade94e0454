"""The brake controller. Only `board` touches hardware or a clock; the rest is pure integer code."""
