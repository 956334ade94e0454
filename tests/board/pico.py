"""A Pico on the bench: the emulated chip in this process, with a host that keeps the chip's time."""

from rp2040py.gpio_pin import GPIOPinState

from luyers_hil.frames.codec import decode
from luyers_hil.targets.chip import Chip
from tests.firmware.client import ELECTRIC, Commands, Host, configuration, frame, wagon

CHARGE, APPLY, RELEASE, BUTTON, LED = 2, 3, 4, 5, 25
REALTIME, PANEL_HANDLE = 2, 4
POWER, COMMAND, WATCHDOG = range(3)


class Pico(Chip):
    def __init__(self, uf2):
        super().__init__(uf2)
        self.train = None

    def high(self, pin):
        return self.mcu.gpio[pin].value == GPIOPinState.HIGH

    def ms_until(self, condition, limit_ms=3000):
        started_ms = self.time_ms
        while not condition():
            assert self.time_ms - started_ms < limit_ms, f"waited in vain; it said {self.output[-300:]}"
            self.run(1)
        return self.time_ms - started_ms

    def boot(self):
        """Returns the cause of the last reset."""
        self.ms_until(lambda: self.connected)
        self.run(2)
        self.set_port_open(True)
        nonce, version, cause, *_ = self.ask("H", [77], "i")
        assert (nonce, version) == (77, 1)
        return cause

    def ask(self, kind, words, answer):
        self.output.clear()
        self.write(frame(kind, words))
        self.ms_until(lambda: self._heard(answer))
        return self._heard(answer)[-1]

    def type(self, keys, until=b">>> "):
        self.output.clear()
        self.write(keys)
        self.ms_until(lambda: self.output.endswith(until))

    def couple(self, flags=REALTIME):
        """Configure a train, and run it until the brake is released."""
        self.train = Host([wagon()] * 2)
        self.lockstep = not flags & REALTIME
        assert self.ask("C", configuration(self.train.wagons, flags=ELECTRIC | flags), "v") == [0]
        self.step(5)
        assert self.high(CHARGE)

    def step(self, periods=1, period_ms=10, before=b""):
        """Send readings once a period. Returns the COMMANDS that came."""
        heard = []
        for _ in range(periods):
            self.output.clear()
            tick = frame("T", [self.train.period]) if self.lockstep else b""
            self.write(before + self.train.sensors() + tick)
            self.train.period += 1
            self.run(period_ms)
            heard += map(Commands.of, self._heard("c"))
            self.train.echo = heard[-1].period if heard else self.train.echo
        return heard

    def stop_reading(self):
        """The port stays open, but no packet is taken from the chip."""
        usb, indicate = self.mcu.usb_ctrl, self.mcu.usb_ctrl._indicate_buffer_ready
        usb._indicate_buffer_ready = lambda endpoint, out: (out or not endpoint) and indicate(endpoint, out)
        self._cdc.on_serial_data = None

    def _heard(self, wanted):
        return [words for kind, words in decode(self.output) if kind == ord(wanted)]
