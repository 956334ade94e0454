"""A process that serves an emulated Pico's serial port on a loopback socket.

It reads the length of a UF2 file as a line, then that file, and prints the socket's URL. For each further
byte it prints a line with the times of the chip's recent exchanges. It ends when its standard input
closes, so it never outlives its parent.
"""

import os
import select
import socket
import sys
import threading
import time
from contextlib import suppress

from luyers_hil.targets.chip import Chip

_SLICE_MS = 1.0


def serve(chip: Chip, listener: socket.socket) -> None:
    """One client at a time, as on a port. The chip's clock may lag the wall's, but never leads it."""
    while True:
        while not chip.connected:
            chip.run(_SLICE_MS)
        chip.run(_SLICE_MS)  # for the last control transfer to end
        if _is_readable(listener, _SLICE_MS / 1000):
            with listener.accept()[0] as client, suppress(OSError):
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                _relay(chip, client)
            if chip.connected:
                chip.set_port_open(False)


def _relay(chip: Chip, client: socket.socket) -> None:
    """Until the client leaves, or a reset drops it as it would a real port."""
    chip.output.clear()
    if chip.connected:
        chip.set_port_open(True)
    while chip.connected:
        due_s = time.monotonic() + _SLICE_MS / 1000
        chip.run(_SLICE_MS)
        if chip.output:
            client.sendall(chip.output)
            chip.output.clear()
        if _is_readable(client, due_s - time.monotonic()):
            data = client.recv(4096)
            if not data:
                return
            chip.write(data)


def _is_readable(peer: socket.socket, wait_s: float) -> bool:
    return bool(select.select([peer], [], [], max(wait_s, 0))[0])


def _attend_parent(chip: Chip) -> None:
    while os.read(sys.stdin.fileno(), 1):
        print(*chip.exchanges_us, flush=True)
    os._exit(0)


def main() -> None:
    chip = Chip(sys.stdin.buffer.read(int(sys.stdin.buffer.readline())))
    threading.Thread(target=_attend_parent, args=(chip,), daemon=True).start()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        print(f"socket://127.0.0.1:{listener.getsockname()[1]}", flush=True)
        serve(chip, listener)


if __name__ == "__main__":
    main()
