"""Looks into the controller, for what it has learnt or wants and no frame tells."""

from operator import attrgetter


def of_train(host, field):
    return attrgetter(field)(host.controller.train)


def of_wagons(host, field):
    return [attrgetter(field)(wagon) for wagon in host.controller.train.wagons]


def contents(record):
    """All that a record holds, for comparing it with another."""
    if isinstance(record, list):
        return [contents(item) for item in record]
    return (
        record if isinstance(record, int) else {name: contents(part) for name, part in vars(record).items()}
    )
