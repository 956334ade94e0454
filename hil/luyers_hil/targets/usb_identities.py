"""The USB vendor and product numbers that MicroPython v1.28 gives its RP2040 boards, from `ports/rp2`."""

BOARD_NAMES = {
    (0x2E8A, 0x0005): "Raspberry Pi Pico or similar",  # every board that defines no identity of its own
    (0x239A, 0x80F2): "Adafruit Feather RP2040",
    (0x239A, 0x80FE): "Adafruit ItsyBitsy RP2040",
    (0x239A, 0x80F8): "Adafruit QT Py RP2040",
    (0x2341, 0x025E): "Arduino Nano RP2040 Connect",
    (0x2E8A, 0x110A): "Cytron NanoXRP Controller",
    (0x2E8A, 0x1002): "Pimoroni Pico LiPo",
    (0x16D0, 0x08C7): "Pimoroni Tiny 2040",
    (0x1FFB, 0x2043): "Pololu 3pi+ 2040 Robot",
    (0x1FFB, 0x2044): "Pololu Zumo 2040 Robot",
    (0x1209, 0xF502): "Silicognition RP2040-Shim",
    (0x1B4F, 0x0026): "SparkFun Pro Micro RP2040",
    (0x1B4F, 0x0025): "SparkFun Thing Plus RP2040",
    (0x2E8A, 0x1021): "Waveshare RP2040-LCD-0.96",
    (0x2E8A, 0x1020): "Waveshare RP2040-Plus",
    (0x2E8A, 0x101F): "Waveshare RP2040-Zero",
}
