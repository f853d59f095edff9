"""Which result is of which planned sample: by its ID first, and by its distance second."""

from __future__ import annotations

import string

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ...base import phrases
from ...base.arrays import Array
from ...base.checks import listing
from ...base.notices import warn
from ...messages import option
from ...reading.questions import ask
from ...reading.results.fieldwork import Source
from ...reading.results.meaning.cells import mapped
from ...reading.results.places.labels import LABELS
from ...reading.results.places.spelling import depth_in, loose_key
from .bounding import reach
from .positions import is_of_pit, xy_of

# In metres.
SAME = 0.5  # a sample this near to its peg was taken there
NEAR = 2.0  # one this near may be the peg's, under another name
FAR = 10.0  # one beyond this, and beyond a quarter of the plan's spacing, may only share its ID
_LOST = 1000.0  # coordinates this far from the peg are a slip
_PLANS = (Source.PLAN, Source.SAMPLES)


def by_id(
    visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The visits, at their pegs where their own coordinates are no use; and the links that hold."""
    links = links.join(pegs[["table", "source", "jar", "file"]], on="peg")
    visits = _without_slips(visits, pegs, links.assign(shift=shifts(visits, pegs, links)))
    links = links.assign(shift=shifts(visits, pegs, links))
    _require_one_plan(visits, pegs, links)
    nearest = links.groupby(["visit", "source"])["shift"].transform("min")
    links = _without_namesakes(visits, pegs, links[~(links["shift"] > nearest + SAME)])
    return _with_planned_spelling(visits, pegs, links), links


def shifts(visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame) -> Array:
    """How far each link's visit is from its peg, or from the ground that its composite spans."""
    middles = pegs.groupby("jar")[["x", "y"]].transform("mean").to_numpy(float)
    spread = pd.Series(np.hypot(*(xy_of(pegs) - middles).T), pegs.index)
    radius = spread.groupby(pegs["jar"]).transform("max").to_numpy()
    peg, is_whole = links["peg"].to_numpy(int), links["is_whole"].to_numpy(bool)
    aim = np.where(is_whole[:, None], middles[peg], xy_of(pegs)[peg])
    distance = np.hypot(*(xy_of(visits)[links["visit"].to_numpy(int)] - aim).T)
    return np.maximum(distance - np.where(is_whole, radius[peg], 0), 0)


def _names(visits: pd.DataFrame, numbers: pd.Series | Array) -> list[str]:
    named = visits.iloc[np.asarray(numbers, dtype=int)]
    return list(dict.fromkeys(named["location"].where(named["sample"] == "", named["sample"])))


def _without_slips(visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """A position that several planned samples share is the site's, and not where each was taken."""
    best = links[(links["source"] > Source.EXISTING) & pegs["x"].notna().to_numpy()[links["peg"]]]
    best = best.sort_values("source", kind="stable").drop_duplicates("visit", keep="last")
    best = best.join(visits[["x", "y", "has_result"]], on="visit")
    sharing = best.groupby(["x", "y"], dropna=False)
    is_shared = sharing["jar"].transform("nunique") > 1
    is_shared &= sharing["shift"].transform("max") > FAR
    is_slip = best["x"].notna() & (is_shared | (best["shift"] > _LOST))
    if len(slips := best[is_slip & best["has_result"]]):
        warn(
            "own-coordinates-unused",
            f"{listing(_names(visits, slips['visit']), 6)} of the results took the place that "
            f"{slips['file'].iloc[0]} gives, since their own coordinates are shared with other "
            "samples, or nowhere near it.",
        )
    moved, visits = best[is_slip | best["x"].isna()], visits.copy()
    visits.loc[moved["visit"], ["x", "y"]] = xy_of(pegs)[moved["peg"]]
    visits.loc[moved["visit"], "source"] = moved["source"].to_numpy()
    return visits


def _require_one_plan(visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame) -> None:
    """Two plans may both number from S001, and only a result's own coordinates tell which it is."""
    depths = ["depth_from", "depth_to"]
    links = links.join(pegs[["x", "y", *depths]], on="peg")
    rivals = links.groupby(["visit", "source"])
    first = rivals[["table", "x", "y", *depths]].transform("first")
    apart = np.hypot(*(xy_of(links) - xy_of(first)).T)
    visit = visits.iloc[links["visit"]].set_axis(links.index)
    is_placed_by_it = (links["source"] == visit["source"]) | links["is_whole"]
    is_deeper = ((links[depths] - first[depths]).abs() > 0.01).any(axis=1) & (apart <= SAME)
    is_unmeasured = np.isnan(apart) & (links["source"] == Source.PLAN)
    is_unclear = ((apart > SAME) & is_placed_by_it) | is_deeper | is_unmeasured
    if len(unclear := links[is_unclear & (links["table"] != first["table"]) & visit["has_result"]]):
        files = links["file"][links["visit"].isin(unclear["visit"])].unique()
        ask(
            f"{listing(pegs['jar_name'][unclear['peg']].unique(), 6)} has more than one position "
            f"or depth, in {listing(files)}; give only the plan that these results are of, or "
            "give the site, and results that have their own coordinates."
        )


def _spacing(pegs: pd.DataFrame) -> pd.Series:
    """Each peg's distance to the nearest other of its table; 0 if it is alone or has no place."""
    spacing = pd.Series(0.0, pegs.index)
    for _, own in pegs.dropna(subset="x").groupby("table"):
        xy, which = np.unique(xy_of(own), axis=0, return_inverse=True)
        if len(xy) > 1:
            spacing[own.index] = cKDTree(xy).query(xy, 2)[0][which.ravel(), 1]
    return spacing


def _without_namesakes(
    visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame
) -> pd.DataFrame:
    """A result far from its peg was moved, unless the IDs are seen to be another round's too."""
    usual = _spacing(pegs).groupby(pegs["table"]).median()
    is_far = links["shift"] > np.maximum(FAR, links["table"].map(usual) / 4)
    jars = is_far.groupby([links["table"], links["jar"]]).agg(["any", "all"])
    is_reused = (jars["any"] & ~jars["all"]).groupby("table").any()
    far = jars["all"].groupby("table").agg(["sum", "mean"])
    is_reused |= (far["sum"] > 1) & (far["mean"] > 0.5)
    is_of_plan = links["source"] != Source.LOCATIONS
    is_namesake = is_far & (links["is_loose"] | (is_of_plan & links["table"].map(is_reused)))
    for file, own in links[is_namesake].groupby("file"):
        warn(
            "same-id-elsewhere",
            f"{listing(_names(visits, own['visit']), 6)} of the results were taken up to "
            f"{phrases.length(own['shift'].max(), '.3g')} from the same IDs in {file}, and so "
            "count as other samples. If their own coordinates are wrong, set "
            f"{option('column', 'ignore=HEADING')} for those.",
        )
    return links[~is_namesake]


def _with_planned_spelling(
    visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame
) -> pd.DataFrame:
    loose = links[links["is_loose"]].drop_duplicates("visit")
    if not len(loose):
        return visits
    named = pegs.iloc[loose["peg"]]
    planned = np.where(loose["is_whole"], named["jar_name"], named["name"])
    own = visits.iloc[loose["visit"]]
    written = own["sample"].where(own["boring"] == "", own["boring"])
    pairs = (f"{name} for {meant}" for name, meant in zip(written, planned, strict=True))
    has_depth = (mapped(written, depth_in) != "") & own["depth_to"].isna().to_numpy()
    advice = " A depth in a name is not read; give it a column." if has_depth.any() else ""
    warn(
        "ids-spelled-otherwise",
        f"IDs of the results were taken for those of {listing(loose['file'].unique())}: "
        f"{listing(dict.fromkeys(pairs), 4)}.{advice}",
    )
    visits = visits.copy()
    visits.loc[loose["visit"], "location"] = planned
    return visits


def by_distance(visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """With links from the results that name no peg to the pegs beside them that none names."""
    sampled = visits[visits["has_result"] & visits["x"].notna()]
    named = links[links["visit"].isin(sampled.index)]
    is_open = ~pegs["jar"].isin(named["jar"]) & (pegs["size"] == 1) & pegs["x"].notna()
    is_open &= pegs["is_due"] & (pegs["design"] != "statutory")  # gas and soil share its points
    of_plans = visits["place"].to_numpy()[named["visit"][named["source"].isin(_PLANS)]]
    free = sampled[~sampled["place"].isin(of_plans)]
    pegs = pegs.assign(spacing=_spacing(pegs))
    found = [links]
    for _, own in pegs.groupby("table"):
        if (source := own["source"].iloc[0]) == Source.EXISTING:
            found.append(_beside(sampled, own[is_open[own.index]].assign(spacing=0.0)))
        elif source in _PLANS:
            found.append(_if_renamed(_beside(free, own[is_open[own.index]]), free, own))
    return pd.concat([one for one in found if len(one)] or [links], ignore_index=True)


def _beside(visits: pd.DataFrame, pegs: pd.DataFrame) -> pd.DataFrame:
    """Links to the pegs that are near, much nearer than any other, and of a like depth."""
    if not (len(visits) and len(pegs)):
        return pd.DataFrame(columns=["visit", "peg"])
    radius = np.where(pegs["spacing"] > 0, np.minimum(NEAR, pegs["spacing"] / 3), NEAR)
    near = cKDTree(xy_of(visits)).query_ball_point(xy_of(pegs), radius)
    peg = pegs.iloc[np.repeat(np.arange(len(pegs)), [*map(len, near)])]
    visit = visits.iloc[[k for some in near for k in some]]
    links = peg[["table", "source", "jar", "file"]].assign(
        peg=peg.index, visit=visit.index, is_whole=False, is_loose=False
    )
    top, bottom = visit[["depth_from", "depth_to"]].to_numpy(float).T
    upper, lower = peg[["depth_from", "depth_to"]].to_numpy(float).T
    # A pit may be dug deeper, and sampled again at the same places.
    is_open = np.isnan(top + upper) & ~is_of_pit(peg)
    return links[reach(top, bottom, upper, lower) | is_open].reset_index(drop=True)


def _if_renamed(links: pd.DataFrame, free: pd.DataFrame, plan: pd.DataFrame) -> pd.DataFrame:
    """An old boring may lie by a peg by chance, so it takes many such, or a name like the peg's."""
    if not len(links):
        return links
    names = free["location"][links["visit"]].to_numpy()
    planned = plan["name"][links["peg"]].to_numpy()
    if 2 * links["jar"].nunique() < min((~plan["is_spare"]).sum(), free["place"].nunique()):
        is_renamed = np.array([*map(_is_variant, names, planned)], dtype=bool)
    else:
        is_renamed = ~np.array([*map(_is_of_series, names, planned)], dtype=bool)
    pairs = zip(names[is_renamed], planned[is_renamed], strict=True)
    if said := dict.fromkeys(f"{name or 'one with no ID'} for {meant}" for name, meant in pairs):
        warn(
            "joined-by-distance",
            f"Results within {phrases.length(NEAR, '.2g')} of a peg of {plan['file'].iloc[0]} were "
            f"taken for its sample, though their IDs differ: {listing(said, 4)}.",
        )
    return links[is_renamed]


def _is_of_series(name: str, planned: str) -> bool:
    """As S001 is of S013: the sample of another round, and no new name."""
    return loose_key(name).rstrip(string.digits) == loose_key(planned).rstrip(string.digits) != ""


def _is_variant(name: str, planned: str) -> bool:
    """As S007A is of S007, and S070 is not."""
    key, stem = loose_key(name), loose_key(planned)
    return key.startswith(stem) and not key[len(stem) :][:1].isdigit()


def with_labels(visits: pd.DataFrame, pegs: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """With each visit's ``peg``, and what that peg's plan says of it."""
    visits = visits.assign(peg=-1)
    if not len(links):
        return visits
    best = links[links["source"] > Source.EXISTING].sort_values("source", kind="stable")
    # Of the samples already taken, only a composite is worth knowing: it is no point.
    is_part = pegs["size"].to_numpy()[links["peg"]] > 1
    existing = links[(links["source"] == Source.EXISTING) & is_part]
    best = pd.concat([best, existing]).drop_duplicates("visit")
    planned = pegs.iloc[best["peg"]].set_axis(best["visit"].to_numpy())
    is_counted = (planned["size"] > 1) | (planned["increment"] != "")
    is_whole = best["is_whole"].to_numpy(bool)
    roles = np.where(is_whole, "composite", "increment")
    planned = planned.assign(
        increments=planned["increments"].mask(is_counted, planned["size"].astype(str)),
        role=planned["role"].mask(planned["size"] > 1, roles),
        increment=planned["increment"].mask(is_whole, ""),
    )[list(LABELS)]
    visits.loc[planned.index, list(LABELS)] = planned.where(planned != "", visits[list(LABELS)])
    visits.loc[planned.index, "peg"] = best["peg"].to_numpy(int)
    return visits
