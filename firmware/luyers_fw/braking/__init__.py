"""From the handle to the pipe, the cells and the magnets."""
