"""The simulator against the stops measured in 1900 and 1901, and against the sources' figures."""
