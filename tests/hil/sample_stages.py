"""Stages that use all that the build can translate, with the cases that it could get wrong."""

from luyers_fw.arithmetic import clamp, interpolate, rounded
from luyers_fw.memory.record import Field, Record
from luyers_fw.shim import ptr32, stage
from luyers_fw.tables import SHOE_BY_SPEED
from luyers_fw.units import kmh, number

CRAWL = kmh(2)


class Cell(Record):
    value = Field(number)
    past = Field(number)

    @property
    def is_low(self) -> bool:
        return self.value < CRAWL

    def add(self, amount: int) -> int:
        self.value += amount
        return self.value


class Sample(Record):
    count = Field(number)
    own = Cell()
    cells = [Cell()] * 40

    def cell(self, index: int) -> Cell:
        return self.cells[index % 40]


class Doubling:
    BONUS = 1

    @staticmethod
    def apply(value: int) -> int:
        return 2 * value


class Halving:
    BONUS = 7

    @staticmethod
    def apply(value: int) -> int:
        return value // 2


RULES = (Doubling, Halving)


def sign(value: int) -> int:
    if value < 0:
        return -1
    if value == 0:
        return 0
    value //= value
    return value


def larger(train: Sample, index: int) -> Cell:
    if train.cell(index).value > train.own.value:
        return train.cell(index)
    return train.own


def total(train: Sample, first: int) -> int:
    found = 0
    for cell in train.cells[first:33:3]:
        if cell.is_low:
            continue
        for other in train.cells[:2]:
            found += other.value - cell.past
        if found > 5000:
            break
    return found


@stage
def counted(train: Sample, amount: int) -> int:
    train.count += amount
    return train.count


@stage
def work(train: Sample, a: int, b: int, out: ptr32) -> None:
    divisor = abs(b) + 1
    a, b = b, a
    train.own.value = train.cell(a).past = a - b
    _say(train, out, a // divisor + a % divisor + a // 8 + a % 8 + rounded(a, 4) + (~a & 0xFF) + (a >> 2))
    _say(train, out, clamp(a, -CRAWL, b) + min(max(a, b), max(-a, 3)) + sign(a) + 3 * sign(sign(b) + 1))
    _say(train, out, (a or b) + (a and b) + (not a) + 2 * (-50 < a <= b) + 4 * (sign(a) in (0, 1)))
    # The first operand must be read before the second changes it.
    _say(train, out, train.own.value * 2 - train.own.add(b) + train.own.value)
    _say(train, out, (a > 0 and train.own.add(1) > 0) + (b % 2 or train.own.add(5)) + train.own.value)
    _say(train, out, train.own.add(1) if b < 0 else total(train, a % 4))
    _say(train, out, RULES[a & 1].apply(b) + RULES[b & 1].BONUS + larger(train, b).value)
    _say(train, out, interpolate(SHOE_BY_SPEED, 1, abs(a), 300))
    while train.cell(b).add(90) < a:
        train.cell(a).add(1)
    for index in range(a % 3, 4):
        train.cells[index].value += index
    for cell in [*train.cells[:2], *train.cells[a % 40 :: 9]]:
        cell.past += 1
    if a % 7 == 0:
        train.cell(b).clear()
    _say(train, out, train.cell(a).value + train.cell(b).value + train.cell(b).past)
    train.count = 0


def _say(train: Sample, out: ptr32, value: int) -> None:
    out[counted(train, 1)] = value & 0xFFFFFF
