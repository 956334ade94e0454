"""Controllers in C, which reach the train through the link library `luyers_link.c`, here and on a board.

The C files here are templates: `sources` fills in each comment of the form `/* @name */`.
"""
