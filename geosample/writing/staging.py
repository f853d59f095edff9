"""Writing several files beside their targets, then putting all of them in place or none.

It needs no scientific library, so QGIS may call it on any thread.
"""

from __future__ import annotations

import errno
import os
import shutil
import stat
import uuid
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from types import TracebackType

from ..errors import InputError
from .geopackages import OpenGeoPackage
from .guard import files_of

Undo = list[Callable[[], object]]


class Staging:
    """A block whose files replace their targets when it ends, or not at all if it raises.

    ::

        with Staging() as staging:
            for target in targets:
                path = staging.path(target)
                write(path)  # and close it
                verify(path)  # raise, and no target is touched

    Whatever is written beside a staged path, such as a shapefile's ``.dbf``, goes with it, and
    the target's stale sidecars are removed. A replaced file keeps its permissions. If one file
    cannot be replaced, those before it are put back. An `OSError` becomes an `InputError`.

    The staged path of an existing GeoPackage starts as a copy of it: add or replace layers there.
    The original is then updated in place, in one transaction, so QGIS may keep it loaded.

    Nothing here asks whether a target may be overwritten; see `guard.refuse_input`.
    """

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}
        self._databases: dict[Path, OpenGeoPackage] = {}
        self._current = Path("The output")

    def __enter__(self) -> Staging:
        return self

    def path(self, target: str | os.PathLike[str]) -> Path:
        """Where to write a target. It has the target's name, and is the same at every call."""
        self._current = target = Path(os.path.realpath(Path(target).expanduser()))
        if target in self._folders:
            return self._staged(target)
        if target.is_dir():
            raise InputError(f"{target} is a folder; name a file.")
        self._folders[target] = scratch_folder(target.parent)
        for name in ("new", "old"):
            (self._folders[target] / name).mkdir()
        if target.suffix.lower() == ".gpkg" and target.exists():
            self._databases[target] = OpenGeoPackage(target)
            if not self._databases[target].copy_to(self._staged(target)):
                self._databases.pop(target).close()
        return self._staged(target)

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if error is None:
                self._commit()
        except OSError as failure:
            error = failure
        finally:
            for database in self._databases.values():
                database.close()
            for folder in self._folders.values():
                _remove(folder)
        if isinstance(error, OSError):
            raise unwritable(self._current.name, error) from None

    def _staged(self, target: Path) -> Path:
        return self._folders[target] / "new" / target.name

    def _commit(self) -> None:
        undo: Undo = []
        try:
            for target, folder in self._folders.items():
                self._current = target
                if target not in self._databases:
                    _replace_files(target, folder, undo)
            # These come last, since the last of them then needs no copy to go back to.
            for count, (target, database) in enumerate(self._databases.items(), 1):
                self._current, old = target, self._folders[target] / "old" / target.name
                if count < len(self._databases):
                    with closing(OpenGeoPackage(target)) as original:
                        original.copy_to(old)
                database.fill_from(self._staged(target))
                undo.append(partial(database.fill_from, old))
        except BaseException:
            self._roll_back(undo)
            raise

    def _roll_back(self, undo: Undo) -> None:
        failed = False
        for step in reversed(undo):
            try:
                step()
            except (OSError, InputError):
                failed = True
        if failed:
            kept = ", ".join(str(folder / "old") for folder in self._folders.values())
            self._folders = {}
            raise InputError(
                f"{self._current.name} cannot be written, and not all earlier files could be put "
                f"back; copy them from {kept}."
            )


def scratch_folder(parent: Path) -> Path:
    """A new hidden folder with its parent's permissions.

    On Windows, `tempfile` makes folders whose files stay private to their owner, and tries
    without end where it may not write.
    """
    folder = parent / f".geosample-{uuid.uuid4().hex[:10]}"
    folder.mkdir()
    return folder


def unwritable(name: object, error: OSError) -> InputError:
    """The system's refusal, with the remedy that suits it."""
    full = error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
    remedy = "make room on the disk" if full else "close it in other programs"
    return InputError(
        f"{name} cannot be written ({error.strerror or error}); {remedy}, or choose another place."
    )


def _replace_files(target: Path, folder: Path, undo: Undo) -> None:
    new = {target.with_name(file.name): file for file in sorted((folder / "new").iterdir())}
    for place, file in new.items():
        # A network drive may report that it is full only now.
        with file.open("rb+") as stream:
            os.fsync(stream.fileno())
        _copy_permissions(place if place.exists() else target, file)
    for stale in files_of(target) if new else ():
        if stale.name not in {place.name for place in new} and os.path.lexists(stale):
            aside = stale.replace(folder / "old" / stale.name)
            undo.append(partial(aside.replace, stale))
    for place, file in new.items():
        old = _kept(place, folder / "old" / place.name) if place.exists() else None
        file.replace(place)
        undo.append(place.unlink if old is None else partial(old.replace, place))


def _kept(file: Path, copy: Path) -> Path:
    """A second name or a copy, so that the file itself is never missing."""
    # Windows could not remove a second name of a file that is open.
    if os.name == "posix":
        with suppress(OSError):
            os.link(file, copy)
    if not copy.exists():
        shutil.copy2(file, copy)
    return copy


def _copy_permissions(old: Path, new: Path) -> None:
    """As far as the user's rights and the file system allow."""
    if not old.exists():
        return
    status = old.stat()
    if hasattr(os, "chown"):
        for owner in (-1, status.st_uid):
            with suppress(OSError):
                os.chown(new, owner, status.st_gid)
    with suppress(OSError):
        new.chmod(stat.S_IMODE(status.st_mode))


def _remove(folder: Path) -> None:
    # Windows removes no read-only file.
    for file in folder.glob("*/*") if os.name == "nt" else ():
        with suppress(OSError):
            file.chmod(stat.S_IWRITE)
    shutil.rmtree(folder, ignore_errors=True)
