"""Hands the REPL a request that the firmware read by mistake.

mpremote sends Ctrl-C, and Ctrl-A straight after. A read that is under way takes every byte that has come
before it raises KeyboardInterrupt, so the REPL would never see the Ctrl-A.
"""

import io
import os

_RAW_REPL_REQUEST = b"\r\x01"  # no frame holds these bytes


class _CtrlA(io.IOBase):
    """A second terminal, which types one key and leaves."""

    def readinto(self, buffer: bytearray) -> int:
        os.dupterm(None)
        buffer[0] = _RAW_REPL_REQUEST[-1]
        return 1

    def write(self, data: bytes) -> int:
        return len(data)


def return_raw_repl_request(last_read: bytearray) -> None:
    if _RAW_REPL_REQUEST in last_read:
        os.dupterm(_CtrlA())
