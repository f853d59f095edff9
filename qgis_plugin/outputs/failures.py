"""GDAL's failures as errors, whether or not another plugin has switched its exceptions on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal

from .. import library


def refusal(message: str) -> Exception:
    return library.load("errors").InputError(message)


def opened(found: Any) -> Any:
    """What GDAL opened or created. It gives None where it could not."""
    if found is None:
        raise RuntimeError("GDAL could not open it")
    return found


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """A block in which any failure of GDAL's, or a `RuntimeError`, is a failure to write."""
    failures: list[str] = []

    def note(level: int, number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(note)
    try:
        yield
    except RuntimeError as error:
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
    if failures:
        reason = failures[0].replace(str(path), path.name)
        raise refusal(
            f"{path.name} cannot be written ({reason}); make room on the disk, or choose another "
            "place or format."
        )
