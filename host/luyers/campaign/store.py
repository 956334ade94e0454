"""A campaign's results on disk. SQLite keeps every finished run through a crash, and sorts them there."""

import json
import math
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import astuple
from pathlib import Path
from typing import Any, Literal

from luyers.campaign.model import Campaign, refuse_later_format
from luyers.campaign.record import Record
from luyers.errors import InputError
from luyers.scenario.checking import validated

FILE_NAME = "results.sqlite"
FORMAT = 1  # every later release must still open each earlier one

_SCHEMA = (
    "CREATE TABLE campaign (definition TEXT NOT NULL)",
    """CREATE TABLE runs (
        case_number INTEGER, run INTEGER, stop_distance_m REAL NOT NULL,
        failures TEXT NOT NULL, warnings TEXT NOT NULL, details TEXT NOT NULL,
        PRIMARY KEY (case_number, run))""",
    "CREATE INDEX by_distance ON runs (case_number, stop_distance_m DESC, run)",
    f"PRAGMA user_version = {FORMAT}",
)
_CACHE_KIB = 256

Kind = Literal["all", "unstopped", "failed", "warned"]
_CONDITIONS: dict[Kind, str] = {
    "all": "1",
    "unstopped": "stop_distance_m = :never",
    "failed": "failures != ''",
    "warned": "warnings != ''",
}


class Store:
    """Runs past the campaign's `runs`, left by a longer one, are kept and not counted."""

    def __init__(self, database: sqlite3.Connection, folder: Path, campaign: Campaign) -> None:
        self._database, self.folder, self.campaign = database, folder, campaign

    def add(self, records: Iterable[Record]) -> None:
        rows = [(*astuple(record)[:-1], json.dumps(record.details)) for record in records]
        with _errors_told(self.folder), self._database:
            self._database.executemany("INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?)", rows)

    def get(self, case: int, run: int) -> Record | None:
        return next(self._records(case, "run = :run", run=run), None)

    def count(self, case: int, kind: Kind = "all") -> int:
        return int(self._select("count(*)", case, _CONDITIONS[kind]).fetchone()[0])

    def in_order(self, case: int) -> Iterator[Record]:
        return self._records(case, "1 ORDER BY run")

    def longest(self, case: int, limit: int, kind: Kind = "all", skip: int = 0) -> list[Record]:
        order = "ORDER BY stop_distance_m DESC, run LIMIT :limit OFFSET :skip"
        return list(self._records(case, f"{_CONDITIONS[kind]} {order}", limit=limit, skip=skip))

    def _records(self, case: int, clause: str, **values: int) -> Iterator[Record]:
        for _, run, distance_m, failures, warnings, details in self._select("*", case, clause, **values):
            yield Record(case, run, distance_m, failures, warnings, json.loads(details))

    def _select(self, columns: str, case: int, clause: str, **values: int) -> Any:
        # The plus keeps SQLite from choosing the index by run, after which it would sort in memory.
        query = f"SELECT {columns} FROM runs WHERE case_number = :case AND +run <= :runs AND {clause}"
        return self._database.execute(
            query, {"case": case, "runs": self.campaign.runs, "never": math.inf, **values}
        )


@contextmanager
def open_results(folder: Path) -> Iterator[Store]:
    """Stored results, with the campaign that made them."""
    missing = InputError(f"{folder}: it holds no results; name a campaign file, or its folder of results")
    if not (folder / FILE_NAME).is_file():
        raise missing
    with _connected(folder) as database:
        stored = _stored_campaign(database, folder)
        if stored is None:
            raise missing
        yield Store(database, folder, stored)


@contextmanager
def open_for(campaign: Campaign, folder: Path) -> Iterator[Store]:
    """This campaign's results, new or begun. No other process can open them meanwhile."""
    try:
        folder.mkdir(exist_ok=True)
        if not (folder / FILE_NAME).exists() and any(folder.iterdir()):
            raise InputError(f"{folder}: it holds other files; name a new folder with --results")
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be used ({error.strerror}); name a folder with --results"
        ) from None
    with _connected(folder) as database:
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        with database:
            database.execute("BEGIN EXCLUSIVE")
            stored = _stored_campaign(database, folder)
            if stored is None:
                for statement in _SCHEMA:
                    database.execute(statement)
            elif (part := campaign.first_difference(stored)) and database.execute(
                "SELECT 1 FROM runs"
            ).fetchone():
                raise InputError(
                    f"{folder}: it holds the results of another campaign, which differs in its {part}; "
                    "name a new folder with --results, or remove this one"
                )
            database.execute("DELETE FROM campaign")
            database.execute("INSERT INTO campaign VALUES (?)", [campaign.model_dump_json(exclude_none=True)])
        yield Store(database, folder, campaign)


@contextmanager
def _connected(folder: Path) -> Iterator[sqlite3.Connection]:
    with _errors_told(folder), closing(sqlite3.connect(folder / FILE_NAME, timeout=0)) as database:
        database.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        yield database


@contextmanager
def _errors_told(folder: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise InputError(f"{folder}: another command is using it; wait for that one, or end it") from None
        mend = "check the disk, or name a new folder with --results"
        raise InputError(f"{folder / FILE_NAME}: cannot be used ({error}); {mend}") from None


def _stored_campaign(database: sqlite3.Connection, folder: Path) -> Campaign | None:
    if not database.execute("SELECT 1 FROM sqlite_master").fetchall():
        return None
    [(version,)] = database.execute("PRAGMA user_version")
    refuse_later_format(folder, version, FORMAT)
    [(definition,)] = database.execute("SELECT definition FROM campaign")
    return validated(Campaign, json.loads(definition), str(folder / FILE_NAME))
