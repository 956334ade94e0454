"""Builds the exported starter for a Cortex-M0+, prints its size, and stops a train with it under QEMU.

It needs Debian's gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import luyers
from luyers.controllers.c.export import export
from luyers.controllers.starter import write_starter

BOARD = Path(__file__).with_name("cortex_m")
COMPILE = "arm-none-eabi-gcc -mcpu=cortex-m0plus -Os -std=c99 -pedantic -Wall -Wextra -Werror -I."
EMULATE = "qemu-system-arm -M microbit -display none -monitor none -serial pty -kernel board.elf"


def print_library_size(folder: Path, wagons: int) -> list[str]:
    """Returns the flags for that many wagons, and as many axles."""
    limits = [f"-DLUYERS_MAX_WAGONS={wagons}", f"-DLUYERS_MAX_AXLES={wagons}"]
    (folder / "state.c").write_text('#include "luyers_link.h"\nluyers_link link;\n')
    for label, libraries in ("alone", []), ("with its floating point", ["-lgcc"]):
        linked = ["-r", "luyers_link.c", "state.c", "-o", "library.o", *libraries]
        subprocess.run([*COMPILE.split(), *limits, *linked], cwd=folder, check=True)
        sizes = subprocess.check_output(["arm-none-eabi-size", "library.o"], cwd=folder, text=True)
        code, data, zeros = map(int, sizes.splitlines()[1].split()[:3])
        print(f"{wagons} wagons, the library {label}: {code + data} bytes of flash, {data + zeros} of RAM")
    return limits


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        starter, folder = Path(name, "mine.c"), Path(name, "firmware")
        write_starter(starter)
        export(starter, folder)
        print_library_size(folder, 100)
        limits = print_library_size(folder, 10)
        sources = ["mine.c", "luyers_link.c", BOARD / "board.c", "-T", BOARD / "board.ld", "-nostartfiles"]
        command = [*COMPILE.split(), *limits, *map(str, sources), "-lm", "-o", "board.elf"]
        subprocess.run(command, cwd=folder, check=True)
        scenario = luyers.load_scenario("wet-rail")
        with subprocess.Popen(EMULATE.split(), cwd=folder, stdout=subprocess.PIPE, text=True) as chip:
            try:
                assert chip.stdout
                [port] = re.findall(r"/dev/\S+", chip.stdout.readline())
                emulated = luyers.run(scenario, port, any_firmware=True).summary
            finally:
                chip.kill()
        same = emulated.output_sha256 == luyers.run(scenario, starter).summary.output_sha256
    print(f"The emulated Cortex-M0 stopped the train in {emulated.stop_distance_m} m.")
    sys.exit(0 if same and emulated.stopped else "Its bytes are not those of the host.")


if __name__ == "__main__":
    main()
