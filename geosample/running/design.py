"""A tool's own function, joined to the options, warnings and record that every tool has."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, get_type_hints

from .. import messages
from ..base import checks, phrases, units
from ..base.notices import collect_notices
from ..base.progress import Progress
from ..base.version import VERSION
from ..catalogue.entries import Option, Tool
from ..errors import InputError
from ..geometry.systems import local_name
from ..plan import Plan
from ..reading.sources import several
from ..result import Result
from ..site import Site
from ..site.basemap import place_basemap
from ..writing.outputs import Output, write_outputs
from . import portfolio, record
from .arguments import (
    COMMON_DOC,
    PRESENTATION,
    RUN_DEFAULTS,
    SITELESS_DOC,
    common_defaults,
    site_from,
    unit_of,
)
from .conversion import in_metres
from .doubts import lead_with_doubts
from .job import Job
from .meaning import add_meaning
from .setback import note_setback

_WIDEST = 2_000_000  # metres across which one plane stays true to about 0.5%


@dataclass(frozen=True)
class Design:
    """A catalogue entry and its function.

    The function takes a `Job`, then every option of the entry, with defaults filled in and choices
    checked. A parameter whose type is a dataclass gets those of the options that are its fields.
    """

    tool: Tool
    function: Callable[..., Result]

    def public_function(self) -> Callable[..., Plan]:
        """The function that users call."""
        signature = self._signature()

        def public(*args: Any, **kwargs: Any) -> Plan:
            given = signature.bind(*args, **kwargs).arguments
            overwrite = given.pop("overwrite", False)
            paths = {part.name: given.pop(part.name, None) for part in self.tool.text_parts}
            result = self.run(**given)
            if outputs := [Output(path, part) for part, path in paths.items() if path is not None]:
                write_outputs(result, outputs, overwrite=overwrite)
            return Plan(result)

        public.__name__ = public.__qualname__ = self.tool.function
        public.__module__ = __name__.removesuffix(".running.design")
        common = SITELESS_DOC if self.tool.site_need == "none" else COMMON_DOC
        public.__doc__ = f"{inspect.getdoc(self.function)}\n\n{inspect.cleandoc(common)}"
        public.__wrapped__ = self.function  # type: ignore[attr-defined]
        public.__signature__ = signature  # type: ignore[attr-defined]
        return public

    def run(self, site: Any = None, **options: Any) -> Result:
        """Design on a site, or on each of its groups."""
        with units.using(unit_of(site, options)):
            if units.in_feet():
                options["length_unit"] = units.in_force()
            result = self._run(site, options)
            result.keep_unit()
        return result

    def _run(self, site: Any, options: dict[str, Any]) -> Result:
        with collect_notices() as notices:
            site, options = site_from(site, options, self.tool)
            basemap = place_basemap(options.pop("basemap", None), site)
            if options.get("by") is not None:
                result = portfolio.run(self.tool, self.run, site, options)
            else:
                job = self._job(site, options)
                result = self.function(job, **self._own(in_metres(self.tool, site, options)))
                is_given = options.get("points") is not None
                if not is_given:
                    add_meaning(result)
                if result.notes_setback and not result.are_sampled and result.has_places:
                    note_setback(result, given=is_given)
                job.progress(1)
        result.notices = list(dict.fromkeys(site.notices + notices))
        size = {"length": site.shape.length} if site.is_line else {"area": site.area}
        # A portfolio too wide for one plane has measured itself.
        size = {key: result.summary.pop(key, value) for key, value in size.items()}
        result.summary = {
            "tool": self.tool.name,
            **record.plain({**result.summary, **size, "n_existing": len(site.existing)}),
            "crs": local_name(site.crs) or record.crs_name(site.crs),
            "datum_accuracy": _datum_accuracy(result),
            "seed": int(options.get("seed", RUN_DEFAULTS["seed"])),
            "version": VERSION,
            "warnings": [notice.message for notice in result.notices],
            "notices": [notice.plain() for notice in result.notices],
        }
        lead_with_doubts(result)
        if site.is_absent:
            result.summary.update(area=None, crs=None)
        for name, default in PRESENTATION.items():
            setattr(result, name, options.get(name) or default)
        if basemap is not None:
            result.basemap, options["basemap"] = basemap, basemap.given
        given = [name for name in self._signature().parameters if name in options]
        record.note_call(result, {name: options[name] for name in given})
        return result

    def _signature(self) -> inspect.Signature:
        make, argument = inspect.Parameter, self.tool.argument
        parameters = []
        if self.tool.site_need != "none":
            parameters.append(make("site", make.POSITIONAL_OR_KEYWORD))
        if argument is not None:
            default = make.empty if argument.required else None
            parameters.append(make(argument.name, make.POSITIONAL_OR_KEYWORD, default=default))
        offered, groups = {option.name: option for option in self.tool.options}, self._groups()
        names = [name for name in inspect.signature(self.function).parameters if name not in groups]
        names += [field.name for group in groups.values() for field in fields(group)]
        defaults = {name: _default(offered[name]) for name in names if name in offered}
        if self.tool.text_parts:
            defaults |= {part.name: None for part in self.tool.text_parts} | {"overwrite": False}
        defaults |= common_defaults(self.tool)
        parameters += [make(name, make.KEYWORD_ONLY, default=v) for name, v in defaults.items()]
        kinds = self.function.__annotations__
        parameters = [
            p.replace(annotation=kinds[p.name]) if p.name in kinds.keys() - groups else p
            for p in parameters
        ]
        return inspect.Signature(parameters, return_annotation="Plan")

    def _groups(self) -> dict[str, Any]:
        """The function's parameters that are dataclasses of options."""
        kinds = get_type_hints(self.function).items()
        return {
            name: kind for name, kind in kinds if kind not in (Job, Result) and is_dataclass(kind)
        }

    def _own(self, options: dict[str, Any]) -> dict[str, Any]:
        """The function's arguments, other than the job."""
        values = {}
        for option in self.tool.own_options:
            value = options.get(option.name, _default(option))
            if option.choices and value is None:
                value = option.default
            elif option.choices:
                checks.choice(option.name, value, option.choices)
            values[option.name] = _plainest(option, value)
        for name, group in self._groups().items():
            offered = [field.name for field in fields(group) if field.name in values]
            values[name] = group(**{key: values.pop(key) for key in offered})
        return values

    def _job(self, site: Site, options: dict[str, Any]) -> Job:
        if site.is_line and not self.tool.takes_lines:
            raise InputError(
                f"{site.name} is an open line and holds no polygon, but {self.tool.name} needs an "
                "area; close the outline, or buffer the line."
            )
        if site.frame.is_reprojected and site.extent > _WIDEST:
            raise InputError(
                f"{site.name} spans {phrases.measured(site.extent / 1000, 'far', ',.0f')}, too far "
                "for one plane; check its CRS, or plan its parts one by one with "
                f"{messages.option('by')}."
            )
        run = {name: options.get(name, default) for name, default in RUN_DEFAULTS.items()}
        if not isinstance(run["prefix"], str) or not run["prefix"].isprintable():
            raise InputError(
                f"The value of {messages.option('prefix')} must be plain text on one line, not "
                f"{run['prefix']!r}."
            )
        seed = checks.whole("seed", run["seed"], 0)
        job = Job(self.tool, site, seed, run["prefix"], Progress(run["progress"]))
        job.progress(0)
        return job


def _datum_accuracy(result: Result) -> float | None:
    """That of the site, or the worst of its groups, each of which has a shift of its own."""
    each = [one.site.frame.datum_accuracy for one in result.groups.values() or [result]]
    known = [metres for metres in each if metres is not None]
    return max(known) if len(known) == len(each) else None


def _plainest(option: Option, value: Any) -> Any:
    """A number for text that has no unit after it, and a layer for a list of one."""
    if option.takes_unit and isinstance(value, str):
        with suppress(ValueError):
            return float(value)
    if option.is_layer and option.several and isinstance(value, list | tuple):
        layers = several(value)
        return layers[0] if len(layers) == 1 else layers or None
    return value


def _default(option: Option) -> Any:
    return False if option.kind == "flag" else option.default
