"""Controllers that were written for release 1.1.0. That release wrote the samples, and recorded the stop."""

import gzip
import re
import subprocess
from pathlib import Path

import pytest

SAMPLES = Path(__file__).with_name("controllers-1.1")


@pytest.mark.parametrize("name", ["mine.py", "mine.c"])
def test_it_gives_the_recorded_bytes_through_link_faults_and_a_reset(answer, name):
    Path("stop.jsonl").write_bytes(gzip.decompress((SAMPLES / "stop.jsonl.gz").read_bytes()))
    outcome = answer(f"replay stop.jsonl --target {SAMPLES / name}")
    assert (outcome["identical"], outcome["steps"]) == (True, 378)


def test_every_member_and_constant_of_its_header_keeps_its_place(luyers):
    released = (SAMPLES / "luyers.h").read_text()
    figures = sorted(set(re.findall(r"\b(LUYERS_[A-Z_]+[A-Z])\b", released)))
    for members, struct in re.findall(r"typedef struct {(.*?)} (\w+);", released, re.DOTALL):
        for member in re.findall(r"^ +(?:int|double) (\w+)", members, re.MULTILINE):
            figures += [f"offsetof({struct}, {member})", f"sizeof((({struct} *)0)->{member})"]
    prints = "".join(f'printf("%ld ", (long){figure});' for figure in figures if figure != "LUYERS_H")
    program = f"#include <luyers.h>\n#include <stddef.h>\n#include <stdio.h>\nint main(void) {{ {prints} }}"

    def printed(folder):
        subprocess.run(["cc", f"-I{folder}", "-xc", "-", "-o", "print"], input=program, text=True, check=True)
        return subprocess.check_output("./print").split()

    luyers("new mine.c")
    assert printed(".") == printed(SAMPLES) and len(figures) > 100
