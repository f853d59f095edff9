"""What every design shares: its common options, its warnings, and the naming of its samples."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any

import numpy as np

from .. import __version__, checks, limits
from ..arrays import Array, repeated
from ..charts import counted
from ..errors import InputError, collect_warnings, warn
from ..layers import Reading, is_path
from ..plan import Details, Plan
from ..points import Points, place_points
from ..progress import Progress
from ..search.walk import walking_order
from ..site import Site
from . import portfolio, record

EFFORTS = ("quick", "normal", "thorough")
_READING = tuple(field.name for field in fields(Reading))
_SITE = ("crs", "exclude", "obstacles", "setback", "existing", "as_line", *_READING)
_FILE = ("layer", "where")
_RUN = {"seed": 0, "prefix": "S", "progress": None, "by": None, "executor": None}
_WIDEST = 2_000_000  # metres across which one plane stays true to about 0.5%

_COMMON_DOC = """
    Other Parameters
    ----------------
    site : Site, path, GeoDataFrame or geometry
    exclude, obstacles, setback, existing, crs, as_line, layer, where
        As for `Site` and `read_site`; layers add to the site's own.
    x, y, points_crs, encoding, decimal, sheet
        How to read tables of points, where that cannot be worked out.
    seed : int
        The same seed gives the same plan.
    prefix : str
        The start of each sample's ID.
    progress : callable, optional
        Called with the fraction done. Returning ``False`` raises `Cancelled`.
    by : str, optional
        A field of the site's features: one plan for each of its values.
    executor : concurrent.futures.Executor, optional
        Runs the groups of ``by``.
    """


@dataclass(frozen=True)
class Job:
    """One design on one site."""

    site: Site
    seed: int
    prefix: str
    progress: Progress

    def rng(self, *stream: int) -> np.random.Generator:
        """Random numbers. Each stream is independent of the others."""
        return np.random.default_rng([self.seed, *stream])

    def finish(self, xy: Array, *, repeats: bool = False) -> Array:
        """Samples on drillable ground, in walking order, exactly as they will be written.

        ``repeats`` lets samples share a place: a composite's increments may not leave their unit.
        """
        site, ground = self.site, self.site.ground
        # Samples that are already settled stay put, so that what was checked is what is written.
        moved = ground.project(xy)
        xy = site.settle(np.where(np.hypot(*(moved - xy).T)[:, None] > site.margin / 5, moved, xy))
        # A sample with nothing left to add can drift onto another; anywhere else is no worse.
        if not repeats and len(again := repeated(xy)):
            xy[again] = site.settle(ground.random(self.rng(99), len(again)))
        if self.site.route is not None:
            return xy[np.argsort(self.site.route.chainage(xy), kind="stable")]
        return xy[walking_order(xy, self.progress)]

    def ids(self, count: int, taken: list[str] | None = None) -> Array:
        """IDs that run on from the highest one in use with the same prefix."""
        numbered = re.compile(rf"{re.escape(self.prefix)}[-_ ]?(\d{{1,9}})(?!\d)", re.IGNORECASE)
        matches = map(numbered.match, self.site.existing.ids() + (taken or []))
        last = max((int(match[1]) for match in matches if match), default=0)
        width = max(3, len(str(last + count)))
        return np.array([f"{self.prefix}{last + k + 1:0{width}d}" for k in range(count)], object)

    def given(self, source: Any) -> tuple[Points, Array]:
        """Points to score in place of a search, and their IDs."""
        points = place_points(self.site, source, "--points")
        if not len(points) + len(self.site.existing):
            raise InputError("There are no points here to score; pass a layer that holds some.")
        if (places := len(np.unique(points.xy, axis=0))) < len(points):
            warn(f"The {len(points)} points are at only {counted(places, 'place')}.")
        ids = points.ids(required=True)
        return points, np.array(ids, object) if ids and all(ids) else self.ids(len(points))


def sample_count(n: Any, limit: limits.Limit = limits.SAMPLES) -> int:
    """The option ``n``, checked."""
    n = checks.whole("n", n)
    limit.check(n, "lower -n")
    return n


def design(
    tool: str, *, lines: bool = False, **groups: Any
) -> Callable[[Callable[..., Plan]], Callable[..., Plan]]:
    """Make a public function of one that takes a `Job` and its own options.

    ``lines`` allows line sites. Each of ``groups`` is a dataclass: its fields become options, and
    the design gets them as one argument.
    """

    def decorate(function: Callable[..., Plan]) -> Callable[..., Plan]:
        signature = _public_signature(function, groups)

        @wraps(function)
        def public(*args: Any, **kwargs: Any) -> Plan:
            options = dict(signature.bind(*args, **kwargs).arguments)
            with collect_warnings() as warnings:
                site = site_from(options)
                if options.get("by") is not None:
                    plan = portfolio.run(public, site, options)
                else:
                    job = _job(tool, site, options, lines)
                    own = {name: value for name, value in options.items() if name not in _RUN}
                    for name, group in groups.items():
                        names = [field.name for field in fields(group) if field.name in own]
                        own[name] = group(**{key: own.pop(key) for key in names})
                    plan = function(job, **own)
                    job.progress(1)
            size = {"length": site.shape.length} if site.is_line else {"area": site.area}
            plan.summary = {
                "tool": tool,
                **record.plain({**plan.summary, **size, "n_existing": len(site.existing)}),
                "crs": record.crs_name(site.crs),
                "seed": int(options.get("seed", 0)),
                "version": __version__,
                "warnings": list(dict.fromkeys(site.warnings + warnings)),
            }
            record.note_call(plan, tool, options)
            return plan

        public.__signature__ = signature  # type: ignore[attr-defined]
        public.__doc__ = f"{inspect.getdoc(function)}\n\n{inspect.cleandoc(_COMMON_DOC)}"
        return public

    return decorate


def _public_signature(function: Callable[..., Plan], groups: dict[str, Any]) -> inspect.Signature:
    make = inspect.Parameter
    _, *own = inspect.signature(function).parameters.values()
    defaults = {field.name: field.default for group in groups.values() for field in fields(group)}
    defaults |= dict.fromkeys(_SITE + _FILE) | _RUN
    return inspect.Signature(
        [
            make("site", make.POSITIONAL_OR_KEYWORD),
            *(parameter for parameter in own if parameter.name not in groups),
            *(make(name, make.KEYWORD_ONLY, default=value) for name, value in defaults.items()),
        ],
        return_annotation="Plan",
    )


def site_from(options: dict[str, Any]) -> Site:
    """Take the site and its options out of a call's arguments."""
    source = options.pop("site")
    given = {
        name: value for name in _SITE + _FILE if (value := options.pop(name, None)) is not None
    }
    if is_path(source):
        from ..io.sites import read_site

        return read_site(source, **given)
    if given.keys() & _FILE:
        raise InputError("--layer and --where choose from a file; pass them to read_site.")
    if not isinstance(source, Site):
        return Site(source, **given)
    site = source.changed(**given) if given else source
    for message in site.warnings:
        if message not in source.warnings:
            warn(message)
    return site


def _job(tool: str, site: Site, options: dict[str, Any], lines: bool) -> Job:
    if site.is_line and not lines:
        raise InputError(
            f"{site.name} is an open line and holds no polygon, but {tool} needs an area; "
            "close the outline, or buffer the line."
        )
    if site.frame.is_reprojected and site.extent > _WIDEST:
        raise InputError(
            f"{site.name} spans {site.extent / 1000:,.0f} km, too far for one plane; check its "
            "CRS, or plan its parts one by one with --by."
        )
    run = {name: options.get(name, default) for name, default in _RUN.items()}
    if not isinstance(run["prefix"], str) or not run["prefix"].isprintable():
        raise InputError(f"--prefix must be plain text on one line, not {run['prefix']!r}.")
    job = Job(site, checks.whole("seed", run["seed"], 0), run["prefix"], Progress(run["progress"]))
    job.progress(0)
    return job


def sample_plan(
    job: Job, xy: Array, summary: dict[str, Any], ids: Array | None = None, **details: Any
) -> Plan:
    """A plan of samples, numbered in the order given unless they have IDs."""
    columns = {"sample_id": job.ids(len(xy)) if ids is None else ids, **details.pop("columns", {})}
    return Plan(job.site, {"n": len(xy), **summary}, Details(xy, columns, **details))
