"""Scripts written for a release keep working: its interface may grow, but nothing of it may go.

`release_interface.py` says how to record a later release.
"""

import click
import pytest
import release_interface
import release_records
from release_interface import arguments, json_keys, options
from release_records import losses

RELEASES = release_records.releases("library")


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_of_a_release_has_gone(release, present):
    recorded = dict(RELEASES[release])
    if not release_interface.HAS_RASTERIO:
        del recorded["bands"]
    lost = losses(recorded, present)
    assert not lost, "\n".join([f"Since {release}:", *lost])


@pytest.fixture(scope="module")
def present(tmp_path_factory):
    return release_interface.describe(tmp_path_factory.mktemp("interface"))


def test_a_removal_from_a_record_is_named():
    recorded = RELEASES["library-0.1.0"]
    later = release_records.releases("library")["library-0.1.0"]
    later["names"]["exported"]["geosample"].remove("krige")
    del later["commands"]["grid"]["--seed"]
    del later["json"]["voi"]["cost_curve[].total_cost"]
    later["columns"]["composite"]["shp"].remove("composite")
    later["bands"]["krige"] |= {"mean": 2, "sd": 1}
    assert losses(recorded, later) == [
        "names > exported > geosample: krige has gone",
        "commands > grid: --seed has gone",
        "json > voi: cost_curve[].total_cost has gone",
        "columns > composite > shp: composite has gone",
        "bands > krige > mean: was 1, is now 2",
        "bands > krige > sd: was 2, is now 1",
    ]


@pytest.mark.parametrize(
    ("later", "lost"),
    [
        (lambda site, points=None, *, seed=0, title="": 0, []),
        (lambda site=None, points=None, seed=0: 0, []),
        (lambda site, points=None: 0, ["f: seed has gone"]),
        (lambda site, points=None, *, seed=1: 0, ["f > seed > default: was 0, is now 1"]),
        (lambda site, *, points=None, seed=0: 0, ["f > points: position has gone"]),
        (lambda site, /, points=None, *, seed=0: 0, ["f > site: keyword has gone"]),
        (lambda site, seed=0, points=None: 0, ["f > points > position: was 1, is now 2"]),
        (lambda site, points=None, *, seed=0, n: 0, ["f > required: n has become so"]),
    ],
)
def test_a_function_may_only_gain_optional_arguments(later, lost):
    recorded = arguments(lambda site, points=None, *, seed=0: 0)
    assert losses(recorded, arguments(later), ("f",)) == lost


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        ({"type": click.Choice(["new", "a", "b"])}, []),
        ({"type": click.Choice(["a", "c"])}, ["c > --kind > takes: b has gone"]),
        ({"param_decls": ["--kind"]}, ["c > --kind: also has gone"]),
        ({"required": True}, ["c > required: --kind has become so"]),
        ({"multiple": False}, ["c > --kind: repeatable has gone"]),
        ({"callback": lambda _, __, values: values[-1]}, ["c > --kind: repeatable has gone"]),
    ],
)
def test_a_flag_may_only_accept_more(change, lost):
    def described(**settings):
        return options(click.Command("c", params=[click.Option(**settings)]))

    settings = {"param_decls": ["-k", "--kind"], "type": click.Choice(["a", "b"]), "multiple": True}
    assert losses(described(**settings), described(**settings | change), ("c",)) == lost


def test_json_keys_are_followed_at_every_depth():
    recorded = json_keys({"groups": [{"n": 1, "model": {"scale": 2.5}}]})
    later = json_keys({"groups": [{"n": "1", "model": {"range": 2.5}}], "title": ""})
    assert losses(recorded, later, ("run",)) == [
        'run > groups[].n: was "number", is now "string"',
        "run: groups[].model.scale has gone",
    ]


def test_a_record_reads_back_as_written_and_is_not_replaced(tmp_path):
    interface, path = RELEASES["library-0.1.0"], tmp_path / "record.json"
    release_records.write(interface, path)
    assert release_records.read(path) == interface
    with pytest.raises(FileExistsError):
        release_records.write(interface, path)
