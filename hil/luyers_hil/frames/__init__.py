"""The frames of the protocol, on the host's side."""
