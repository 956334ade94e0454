"""An emulated Pico with a USB host plugged into it. It runs only when told to, by the chip's own clock."""

from collections import deque
from collections.abc import Callable

from rp2040py import RP2040, USBCDC, ConsoleLogger, LogLevel, Simulator
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.execute_batch import execute_batch

from luyers_hil.flashing.uf2 import FLASH_START, read_uf2

# A full-speed bus carries 12 bits a microsecond, and adds 13 bytes to each packet.
_BUS_BITS_PER_US = 12
_PACKET_OVERHEAD_BYTES = 13
_KEPT_EXCHANGES = 1000


def _bus_us(packet: bytes | bytearray) -> int:
    return 8 * (len(packet) + _PACKET_OVERHEAD_BYTES) // _BUS_BITS_PER_US


class Chip:
    """What it says gathers in `output`. A reset takes it off the bus, and `connected` is then False.

    `exchanges_us` holds the time from each recent request's first byte on the bus to its answer's last.
    """

    def __init__(self, uf2: bytes) -> None:
        self._simulator = Simulator()
        self.mcu: RP2040 = self._simulator.rp2040
        self.mcu.load_bootrom(BOOTROM_B1)
        self.mcu.logger = ConsoleLogger(LogLevel.ERROR)
        for address, page in read_uf2(uf2).items():
            self.mcu.flash[address - FLASH_START : address - FLASH_START + len(page)] = page
        self.mcu.core.pc = FLASH_START
        self._alarm = self.mcu.clock.create_alarm(self._simulator.stop)

        self.output = bytearray()
        self.connected = False
        self.exchanges_us: deque[int] = deque(maxlen=_KEPT_EXCHANGES)
        self._asked_ms = self._bus_free_ms = 0.0
        self._answered = True
        self._input = bytearray()
        self._open_transfer: tuple[int, int] | None = None  # the endpoint and its size
        self._cdc = USBCDC(self.mcu.usb_ctrl)
        self._cdc.on_serial_data = self._on_output
        self._cdc.on_device_connected = self._on_connected
        usb = self.mcu.usb_ctrl
        assert usb.on_endpoint_read and usb.on_reset
        self._on_control_read: Callable[[int, int], None] = usb.on_endpoint_read
        self._reset_host: Callable[[], None] = usb.on_reset
        usb.on_endpoint_read, usb.on_reset = self._on_read, self._on_reset

    @property
    def time_ms(self) -> float:
        return self.mcu.clock.nanos / 1e6

    def run(self, duration_ms: float) -> None:
        simulator = self._simulator
        self._alarm.schedule(duration_ms * 1e6)
        simulator.stopped = False
        while not simulator.stopped:
            execute_batch(simulator, 1)

    def write(self, data: bytes | bytearray) -> None:
        if self._answered:
            self._asked_ms, self._answered = self.time_ms, False
        self._input += data
        self._deliver()

    def set_port_open(self, is_open: bool) -> None:
        """A host signals it with the control lines."""
        self._cdc.set_control_lines(dtr=is_open, rts=is_open)

    def _on_output(self, packet: bytes | bytearray) -> None:
        """rp2040py hands a packet over at once, so its time on the bus is added here."""
        self.output += packet
        if packet:
            self._bus_free_ms = max(self._bus_free_ms, self.time_ms) + _bus_us(packet) / 1000
            if self._answered and self.exchanges_us:
                self.exchanges_us.pop()
            self.exchanges_us.append(round(1000 * (self._bus_free_ms - self._asked_ms)))
            self._answered = True

    def _on_connected(self) -> None:
        self.connected = True

    def _on_reset(self) -> None:
        self._reset_host()
        self.connected = False
        self._input.clear()
        self._open_transfer = None

    def _on_read(self, endpoint: int, size: int) -> None:
        """A real host sends only when it has data; rp2040py's sends an empty packet every 10 µs."""
        if endpoint == 0:
            self._on_control_read(endpoint, size)
        else:
            self._open_transfer = endpoint, size
            self._deliver()

    def _deliver(self) -> None:
        if self._open_transfer and self._input:
            (endpoint, size), self._open_transfer = self._open_transfer, None
            packet = self._input[:size]
            del self._input[:size]
            self.mcu.usb_ctrl.endpoint_read_done(endpoint, packet, _bus_us(packet))
