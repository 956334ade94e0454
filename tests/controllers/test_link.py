"""The link library in C, held against the adapter in Python."""

from pathlib import Path

import numpy as np
import pytest

import luyers
from luyers.controllers.structs import MEMBERS
from luyers_hil.frames.codec import decode, encode
from tests.controllers.frames import conversation

# Both make every kind of command, in range and out of it, from the same readings.
ERRATIC = """
#include <math.h>
#include "luyers.h"
static double mixed(double value) { return isnan(value) ? 0.25 : value - 4; }
void luyers_step(const luyers_train *t, const luyers_readings *r, luyers_commands *c) {
    int turn = (int)round(r->stated_adhesion * 1000);
    if (turn & 1) c->drop_bar = 5 * mixed(r->pipe_bar);
    if (turn & 2) c->charge = turn & 4, c->position = turn % 23 - 2;
    if (turn % 5 == 0) c->state = 2;
    if (turn % 7 == 0) c->faults = LUYERS_PIPE_LEAK, c->wagon_faults[t->wagons - 1] = LUYERS_AIR_LOW;
    if (turn % 11 == 0 && t->axles) c->axle_faults[1] = LUYERS_VALVE_STUCK;
    for (int i = 0; i < t->wagons; i++) {
        if (turn % 3 == 0) c->valves[i] = mixed(r->cylinder_bar[i]) / 3;
        if (turn % 3 == 1) c->cells[i] = (int)(40 * mixed(r->cylinder_bar[i]));
    }
    for (int i = 0; i < t->axles && turn & 8; i++) c->axle_valves[i] = mixed(r->axle_cylinder_bar[i]) / 3;
    MIRROR
}
"""


def fields():
    for letter, declaration in ("t", luyers.Train), ("r", luyers.Readings):
        for member in MEMBERS[declaration].values():
            yield letter, member, f"{member.per or 'train'}_{letter}_{member.name}"


class Erratic:
    def start(self, train):
        self.train = train

    def step(self, readings):
        def mixed(value):
            return np.nan_to_num(value - 4, nan=0.25)

        train, turn = self.train, round(readings.stated_adhesion * 1000)
        commands = luyers.Commands(faults=[], signals={})
        if turn & 1:
            commands.drop_bar = 5 * mixed(readings.pipe_bar)
        if turn & 2:
            commands.charge, commands.position = turn & 4, turn % 23 - 2
        if turn % 5 == 0:
            commands.state = "running"
        if turn % 7 == 0:
            commands.faults += ["pipe_leak", ("air_low", train.wagons)]
        if turn % 11 == 0 and train.axles:
            commands.faults.append(("valve_stuck", train.axle_wagon[0] + 1, 2))
        if turn % 3 == 0:
            commands.valves = mixed(readings.cylinder_bar) / 3
        if turn % 3 == 1:
            commands.cells = np.trunc(40 * mixed(readings.cylinder_bar))
        if turn & 8:
            commands.axle_valves = mixed(readings.axle_cylinder_bar) / 3
        for letter, member, name in fields():
            value = getattr(train if letter == "t" else readings, member.name)
            numbers = {word: at for at, word in member.words.by_number.items()} if member.words else {}
            commands.signals[name] = numbers[value] if isinstance(value, str) else value
        return commands


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """Each also gives every field of the train and of the readings as a signal."""
    mirror = [
        f'for (int i = 0; i < t->{member.per}s; i++) luyers_signal("{name}", LUYERS_{member.per.upper()}(i), '
        f"{letter}->{member.name}[i]);"
        if member.per
        else f'luyers_signal("{name}", LUYERS_TRAIN, {letter}->{member.name});'
        for letter, member, name in fields()
    ]
    path = Path(tmp_path_factory.mktemp("twins"), "erratic.c")
    path.write_text(ERRATIC.replace("MIRROR", "\n".join(mirror)))
    with luyers.open_target(path) as in_c, luyers.open_target(Erratic) as in_python:
        yield in_c, in_python


@pytest.mark.parametrize("seed", range(12))
def test_both_languages_are_told_the_same_and_give_the_same_bytes(twins, seed):
    heard = []
    for target in twins:
        target.greet()
        read, answers, signals = target.watch_signals([]), [], []
        for request in conversation(seed):
            answers.append(target.exchange(request))
            columns, rows = read()
            signals.append({name: value for row in rows for name, value in zip(columns, row, strict=True)})
        heard.append(
            (answers, [{name: row[name] for name in row if row[name] == row[name]} for row in signals])
        )
    assert heard[0] == heard[1]
    assert sum(map(bool, heard[0][1])) > 30


@pytest.mark.parametrize(
    "frames",
    [
        [("C", [0] * 6)],
        [("C", [3, 1, 3, 7000, 150, 90, 700, 50, 1, 15, 0])],
        [("P", [0] * 12), ("C", [0, 1, 3, 7000, 150, 90, 700, 50, 1, 15, 0])],
        [("P", [0] * 4 + [700, 0, 50, 16] * 7), ("C", [0, 1, 3, 7000, 150, 90] + [700, 50, 1, 15, 0] * 7)],
        [("E", [1, 1500, 3800, 400, 1700, 0, 8, 2000])],
        [("C", [0, 1, 3, 7000, 150, 90, 700, 50, 1, 15, 0]), ("E", [1, 0, 3800, 400, 1700, 0, 8, 2000])],
    ],
    ids=["no wagon", "no mode", "other parts", "112 axles", "no train yet", "no drop"],
)
def test_both_refuse_what_is_no_train(twins, frames):
    for target in twins:
        target.greet()
        request = bytearray().join(encode(ord(kind), words) for kind, words in frames)
        assert decode(target.exchange(request)) == [(ord("v"), [1])]
        assert decode(target.exchange(encode(ord("T"), [5]))) == [(ord("c"), [5] + [0] * 7)]
