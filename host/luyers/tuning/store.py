"""Keeps the finished trials in Optuna's database, so that a search can resume."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import optuna
from sqlalchemy import URL
from sqlalchemy.exc import SQLAlchemyError

from luyers.errors import InputError


class Store:
    """`subject` is all that the trials depend on. Each has a file of its own, so none is ever replaced."""

    def __init__(self, folder: Path, subject: object) -> None:
        self.path = folder / f"{hashlib.sha256(repr(subject).encode()).hexdigest()[:12]}.db"
        with self._explained():
            folder.mkdir(parents=True, exist_ok=True)
            url = URL.create("sqlite", database=str(self.path)).render_as_string()
            self._storage = optuna.storages.RDBStorage(url)
            self._study = optuna.create_study(
                storage=self._storage, study_name="luyers", direction="maximize", load_if_exists=True
            )
            self.trials = self._study.get_trials()

    def add(self, trial: optuna.trial.FrozenTrial) -> None:
        with self._explained():
            self._study.add_trial(trial)

    def close(self) -> None:
        self._storage.remove_session()
        self._storage.engine.dispose()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, SQLAlchemyError, optuna.exceptions.StorageInternalError) as error:
            cause = getattr(error, "strerror", None) or getattr(error, "orig", error)
            raise InputError(
                f"{self.path}: the trials cannot be kept there ({cause}); name another folder with --save"
            ) from None
