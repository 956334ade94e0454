"""The base of every table in a user's file."""

from typing import Annotated, ClassVar

from pydantic import BaseModel, ConfigDict, Field

MIN_ADHESION = 0.01
MAX_ADHESION = 0.4

Adhesion = Annotated[float, Field(ge=MIN_ADHESION, le=MAX_ADHESION)]


class Table(BaseModel):
    """Strict, so that a typo or a wrong type is an error and never a silent default."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)
    # Keys that name another file. They are replaced by its contents before the table is validated.
    file_keys: ClassVar[tuple[str, ...]] = ()
