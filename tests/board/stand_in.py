"""The far end of a port, for tests that need no interpreter."""

import ast
import hashlib
import termios
from pathlib import Path
from types import SimpleNamespace

import serial

from luyers_fw.controller import Controller
from luyers_hil.building.bundle import firmware_hash


def firmware(last_period=None, stale=b""):
    controller, unread = Controller(firmware_hash(), 0), [stale]

    def reply(data):
        answer = controller.answer[: controller.receive(bytearray(data), len(data))]
        if answer[:1] == b"c" and controller.words[0] == last_period:
            return None
        return (unread.pop() if unread else b"") + answer

    return reply


class Board:
    """A port and mpremote's view of it, with a folder for its files.

    The port stays for a few reads after the order to restart. Until it has gone, it cannot be set up.
    """

    def __init__(self, root):
        self.root, self.serial, self.reads_left, self.opened_too_soon = root, self, None, False
        self.reply, self.unread = firmware(), bytearray()
        self.machine, self.version, self.restarts = "Raspberry Pi Pico with RP2040", (1, 28), 0

    def files(self):
        paths = (path for path in self.root.rglob("*") if path.is_file())
        return {path.relative_to(self.root).as_posix(): path.read_bytes() for path in paths}

    def open(self, *_, **__):
        if self.reads_left:
            self.opened_too_soon = True
            raise termios.error(5, "Input/output error")
        return self

    def read(self, count):
        if self.reads_left:
            self.reads_left -= 1
            if not self.reads_left:
                raise serial.SerialException("device disconnected")
        data, self.unread = self.unread[:count], self.unread[count:]
        return data

    def write(self, data):
        self.unread += self.reply(data)

    def close(self, **_):
        pass

    enter_raw_repl = close

    def eval(self, code):
        return ("1.28.0", self.machine) if "release" in code else (self.machine, self.version, 0x1306)

    def exec(self, code):
        if code.startswith("os.rename"):
            old, new = ast.literal_eval(code.removeprefix("os.rename"))
            (self.root / old).rename(self.root / new)

    def exec_raw_no_follow(self, _):
        self.reads_left, self.restarts = 3, self.restarts + 1

    def fs_listdir(self, folder=""):
        found = [(path.name, path.stat()) for path in (self.root / folder).iterdir()]
        return [SimpleNamespace(name=name, st_mode=s.st_mode, st_size=s.st_size) for name, s in found]

    def fs_hashfile(self, name, _):
        return hashlib.sha256((self.root / name).read_bytes()).digest()

    def __getattr__(self, method):
        work = {"fs_isdir": Path.is_dir, "fs_mkdir": Path.mkdir, "fs_rmdir": Path.rmdir}
        work |= {"fs_rmfile": Path.unlink, "fs_writefile": Path.write_bytes}
        return lambda name, *rest: work[method](self.root / name, *rest)
