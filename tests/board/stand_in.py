"""The far end of a port, for tests that need no interpreter."""

from luyers_fw.controller import Controller
from luyers_hil.bundle import firmware_hash


def firmware(last_period=None, stale=b""):
    controller, unread = Controller(firmware_hash(), 0), [stale]

    def reply(data):
        answer = controller.answer[: controller.receive(bytearray(data), len(data))]
        if answer[:1] == b"c" and controller.words[0] == last_period:
            return None
        return (unread.pop() if unread else b"") + answer

    return reply
