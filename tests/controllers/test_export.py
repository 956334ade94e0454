"""`luyers export`, and the firmware that it writes."""

import random
import re
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

import luyers as library
from luyers.controllers.c.export import export
from luyers.controllers.starter import write_starter
from luyers_hil.frames.codec import decode, encode
from luyers_hil.link.wire import damage
from tests.controllers.frames import conversation

STRICT = "-std=c99 -pedantic -Wall -Wextra -Werror"
FROM_A_PIPE = """
#include <stdio.h>
#include "luyers_link.h"
static int take(uint8_t *bytes, int most) { return (int)fread(bytes, 1, (size_t)most, stdin); }
static void give(const uint8_t *bytes, int count) { fwrite(bytes, 1, (size_t)count, stdout); }
static uint32_t now_ms(void) { return 0; }
int main(void) {
    static const luyers_board board = {take, give, now_ms};
    static luyers_link link;
    luyers_link_poll(&link, &board);
}
"""


def build(folder):
    """By the command that the export's own note gives."""
    [command] = re.findall(r"^cc .*", (folder / "README.md").read_text(), re.MULTILINE)
    subprocess.run(f"{command} {STRICT}", shell=True, cwd=folder, check=True)


@contextmanager
def running(folder):
    with subprocess.Popen(folder.resolve() / "controller", stdout=subprocess.PIPE, text=True) as firmware:
        try:
            yield firmware.stdout.readline().strip()
        finally:
            firmware.kill()


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported")
    write_starter(folder / "mine.c")
    export(folder / "mine.c", folder / "firmware")
    build(folder / "firmware")
    return folder / "firmware"


def test_on_a_pseudo_terminal_it_gives_the_bytes_of_the_c_target_through_link_faults(stop, exported):
    faults = [
        {"fault": "link_noise", "rate": 0.3},
        {"fault": "frames_dropped", "rate": 0.5},
        {"fault": "frames_reordered", "rate": 0.3},
        {"fault": "frames_duplicated", "rate": 0.3},
        {"fault": "link_cut"},
    ]
    events = [fault | {"at_s": 0.3 + 0.4 * turn, "duration_s": 0.3} for turn, fault in enumerate(faults)]
    events += [{"at_s": 0, "handle": "auto"}, {"at_s": 2.4, "fault": "controller_reset"}]
    with running(exported) as port, library.open_target(exported / "mine.c") as hosted:
        for scenario in (library.revise(stop, {"events": events}), stop):
            ours, its = (library.run(scenario, each, any_firmware=True).summary for each in (hosted, port))
            assert its.stopped and its.output_sha256 == ours.output_sha256


def test_in_real_time_it_steps_by_itself(stop, exported):
    scenario = library.revise(stop, {"duration_s": 0.8})
    with running(exported) as port:
        result = library.run(scenario, port, any_firmware=True, realtime=True)
    assert result.summary.position == 17 and result.trace["w2_cylinder_bar"].max() > 0.3


def test_damaged_frames_harm_nothing_under_the_sanitizers(exported):
    """Some are damaged on the wire. Others have a sound checksum, and the wrong words or length."""
    (exported / "pipe.c").write_text(FROM_A_PIPE)
    flags = "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -DLUYERS_MAX_WAGONS=3"
    command = f"cc {flags} -DLUYERS_MAX_AXLES=6 mine.c luyers_link.c pipe.c -lm -o pipe"
    subprocess.run(command.split(), cwd=exported, check=True)
    chance, stream = random.Random(1), bytearray()
    for request in (request for seed in range(60) for request in conversation(seed, periods=12)):
        for kind, words in decode(request):
            luck = chance.random()
            if luck < 0.2:
                words[chance.randrange(len(words))] = chance.choice([0, 16383, chance.randrange(16384)])
            elif luck < 0.25:
                kind, words = chance.choice(b"HPCEAWSTR"), (words * 506)[: chance.choice([1, 7, 11, 506])]
            stream += damage(encode(kind, words), chance) if luck > 0.9 else encode(kind, words)
    stream += encode(ord("H"), [77])
    done = subprocess.run(
        exported / "pipe", input=stream, capture_output=True, env={"ASAN_OPTIONS": "detect_leaks=0"}
    )
    assert (done.returncode, done.stderr) == (0, b"")
    *answers, (kind, words) = decode(done.stdout)
    assert (kind, words[0]) == (ord("i"), 77)
    assert sum(kind == ord("c") and len(words) > 8 for kind, words in answers) > 50


def test_it_takes_what_the_file_includes_and_vents_the_pipe_after_senseless_commands(stop, in_c, luyers):
    Path("parts").mkdir()
    Path("parts/limits.h").write_text('#include "more.h"\n')
    Path("parts/more.h").write_text("#define SENSELESS (r->t_s < 0.255 ? 9 : LUYERS_RUNNING)\n")
    text = Path(in_c("(void)t; c->state = SENSELESS;")).read_text()
    Path("main.c").write_text(f'#include "parts/limits.h"\n{text}int main(void) {{ return 0; }}\n')
    assert luyers("export main.c out")[0] == 0
    build(Path("out"))
    with running(Path("out")) as port:
        result = library.run(stop, port, any_firmware=True)
    assert result.summary.final_state == "emergency" and result.trace["pipe_bar"][-1] < 1


def test_it_overwrites_nothing_and_refuses_what_it_cannot_export(in_c, in_python, luyers):
    Path("out").mkdir()
    Path("out/main.c").write_text("mine")
    for line, status, told in [
        (f"export {in_c('c->charge = 0;')} out", 2, "main.c: it exists already"),
        (f"export {in_python('pass')} out", 2, "only a controller in C"),
        ("flash mine.c", 2, "luyers export mine.c"),
    ]:
        actual, _, errors = luyers(line)
        assert actual == status and told in errors
    assert "does not compile" in luyers(f"export {in_c('c->valve = 1;')} out")[2]
    assert {path.name: path.read_text() for path in Path("out").iterdir()} == {"main.c": "mine"}
