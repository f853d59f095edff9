"""Copying a GeoPackage through SQLite: in one transaction, and respecting others' locks."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path

from ..errors import InputError

_BUSY = (5, 6)  # SQLITE_BUSY and SQLITE_LOCKED
_PATIENCE = 2.0  # seconds to wait for another program's transaction to end


class OpenGeoPackage:
    """An existing GeoPackage, which is changed in place since QGIS may have it open."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._version = 0
        try:
            self._connection = sqlite3.connect(path, timeout=_PATIENCE, check_same_thread=False)
        except sqlite3.Error as error:
            raise self._failure(error) from None

    def close(self) -> None:
        self._connection.close()

    def copy_to(self, copy: Path) -> bool:
        """Copy it, unless it proves to be empty or no database at all."""
        try:
            self._version = self._pragma("data_version")
            if not self._pragma("page_count"):
                return False
            with closing(sqlite3.connect(copy)) as other:
                self._connection.backup(other, progress=_give_up_if_busy)
        except sqlite3.Error as error:
            if "not a database" in str(error):
                return False
            raise self._failure(error) from None
        return True

    def fill_from(self, copy: Path) -> None:
        """Take on a copy's content, unless another program has saved since `copy_to`."""
        try:
            if self._pragma("data_version") != self._version:
                raise InputError(
                    f"{self.path.name} was changed by another program meanwhile; run this again."
                )
            with closing(sqlite3.connect(copy)) as other:
                other.backup(self._connection, progress=_give_up_if_busy)
            self._version = self._pragma("data_version")
        except sqlite3.Error as error:
            raise self._failure(error) from None

    def _pragma(self, name: str) -> int:
        return int(self._connection.execute(f"PRAGMA {name}").fetchall()[0][0])

    def _failure(self, error: sqlite3.Error) -> InputError:
        if "malformed" in str(error):
            return InputError(f"{self.path.name} is damaged ({error}); choose a new name.")
        if "locked" in str(error):
            return InputError(
                f"{self.path.name} is open in another program; close it or choose a new name."
            )
        return InputError(
            f"{self.path.name} cannot be written ({error}); make room on the disk, or choose "
            "another place."
        )


def _give_up_if_busy(status: int, remaining: int, total: int) -> None:
    """Python would otherwise try again for ever."""
    if status in _BUSY:
        raise sqlite3.OperationalError("database is locked")
