"""Looks into the controller, for what it has learnt or wants and no frame tells."""

from luyers_fw.memory.wagon import WORDS


def of_train(host, field):
    return host.controller.state[field]


def of_wagons(host, field):
    return [host.controller.state[number * WORDS + field] for number in range(1, len(host.wagons) + 1)]
