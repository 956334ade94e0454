"""What is wired to which of a Pico's pins, and its watchdog. The host imports these too."""

from ..shim import const

CHARGE_PIN = const(2)  # low vents the pipe
APPLY_PIN = const(3)
RELEASE_PIN = const(4)
OUTPUT_PINS = (CHARGE_PIN, APPLY_PIN, RELEASE_PIN)
EMERGENCY_PIN = const(5)  # a button to ground
LED_PIN = const(25)
# Only there is that pin the LED. On a Pico W it belongs to the radio.
LED_MACHINE = "Raspberry Pi Pico with RP2040"
HANDLE_PIN = const(26)

WATCHDOG_MS = const(500)  # several times the longest work, which is to configure 100 wagons
WATCHDOG_CONTROL_CLEAR = 0x4005B000  # a bit written here is cleared in the control register
WATCHDOG_ENABLE = 1 << 30
