"""Uploads and scenarios stay inside the app's folder, and a bad one changes nothing."""

import asyncio
import io
import stat
import zipfile

import pytest

from jaxgrid import InputError
from jaxgrid.app.widgets.sources import tried_source
from jaxgrid.app.work import checking, downloads, files, opening
from jaxgrid.app.work.files import stored, zipped
from jaxgrid.app.work.project import MOST_CLOSED_TABS, Project, Projects
from tests.app.made import HTML, meter

FILE_KEYS = ("load.file", "weather.file", "pv.output.file", "wind.power_curve", "grid.price_per_kwh.file")
FILE_KEYS += ("dispatch.forecast.load.file",)


@pytest.fixture
def folder(tmp_path):
    """The app's, with a readable load beside it."""
    (tmp_path / "outside.csv").write_bytes(meter())
    (tmp_path / "app").mkdir()
    yield tmp_path / "app"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["app", "outside.csv"]
    assert not any(path.is_symlink() for path in tmp_path.rglob("*"))


def opened(folder, *uploads):
    return opening.from_uploads(opening.blank(), folder, list(uploads))[0]


@pytest.mark.parametrize("name", ["../../x.csv", "..\\..\\x.csv", "C:x", "..", "", "a\0b", "NUL.csv", "𝒳" * 999, HTML])
def test_any_name_is_stored_inside(folder, name):
    path = stored(folder, name, b"1")
    assert path.resolve().parent.parent == folder.resolve()
    assert path.read_bytes() == b"1"
    assert files.plain_name(path.name) == path.name


@pytest.mark.parametrize("key", FILE_KEYS)
@pytest.mark.parametrize("path", ["{}/outside.csv", "../../outside.csv", "~/outside.csv", "pvlib:../outside.csv"])
def test_a_path_is_never_followed_whether_uploaded_or_typed(folder, monkeypatch, key, path):
    monkeypatch.setenv("HOME", str(folder.parent))
    path = path.format(folder.parent)
    uploaded, typed = opened(folder, ("a.toml", f"{key} = '{path}'".encode())), opening.blank()
    typed.set(key, path)
    assert uploaded.missing_files() == {key: "outside.csv"}
    for draft in (uploaded, typed):
        with pytest.raises(InputError, match="has not been given to the app"):
            checking.reading(draft)
        assert key.startswith(checking.faults(draft)[0].key)
        assert downloads.scenario(draft, "jaxgrid size a.toml").name == "a.toml"  # with no data beside it


def test_an_archive_makes_no_link_and_leaves_nothing_outside(folder):
    link = zipfile.ZipInfo("load.csv")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("../../a.toml", "load.file = 'load.csv'")
        archive.writestr("../../../escaped.csv", "1")
        archive.writestr(link, str(folder.parent / "outside.csv"))
    draft = opened(folder, ("a.zip", content.getvalue()))
    assert sorted(draft.files) == ["escaped.csv", "load.csv"]
    assert draft.files["load.csv"].read_text().endswith("outside.csv")
    assert [fault.key for fault in checking.faults(draft)] == ["load.file"]


@pytest.mark.parametrize(
    ("uploads", "words"),
    [
        ([("a.toml", b"[pv")], "a.toml: this is not valid TOML"),
        ([("a.toml", b"[pv]\nsize = 3")], "Did you mean pv.size_kw"),
        ([("a.toml", b"pv = 3")], "pv must be a table"),
        ([("a.toml", b"[objective]\nfunction = 'os.system'")], "objective.function is not a scenario key"),
        ([("a.toml", b"[generators.'a :b=c']")], "a name of up to 32 letters"),
        ([("a.toml", b"load.file = 'a/x.csv'\nweather.file = 'b/x.csv'")], "two files called x.csv"),
        ([("a.toml", b""), ("b.toml", b"")], "2 scenarios"),
        ([("a.zip", zipped({"a.toml": b"", "a/x.csv": b"1", "b/x.csv": b"2"}))], "the same name"),
        ([("a.zip", zipped({f"{count}.toml": b"" for count in range(51)}))], "over 50 files"),
        ([("a.zip", zipped({"a.toml": b"#" * 999}).replace(b"PK\3\4", b"XXXX"))], "damaged"),
    ],
)
def test_a_scenario_that_the_forms_cannot_hold_is_refused(folder, uploads, words):
    with pytest.raises(InputError, match=words) as raised:
        opened(folder, *uploads)
    assert str(folder) not in str(raised.value)
    assert not list(folder.iterdir())


def test_an_archive_that_unpacks_to_too_much_is_refused(folder, monkeypatch):
    monkeypatch.setattr(files, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="Keep only the scenario"):
        opened(folder, ("a.zip", zipped({"a.toml": b"", "x.csv": bytes(1001)})))


def test_a_scenario_with_a_wrong_value_opens_to_be_mended(folder):
    draft = opened(folder, ("Clinic.toml", b"[battery]\nmin_soc = 20"))
    assert (draft.get("name"), [fault.key for fault in checking.faults(draft)]) == ("Clinic", ["battery.min_soc"])


def test_a_bad_file_changes_nothing_and_a_good_one_clears_the_old_source(folder):
    draft = opening.from_example("ras-ghareb")
    draft.set("battery.min_soc", "half typed")
    before = draft.copy()
    fault, _ = opening.try_source(draft, "load", stored(folder, "notes.csv", b"a,b\nc,d\n"))
    assert fault.startswith("notes.csv: ")
    assert draft == before
    assert opening.try_source(draft, "load", good := stored(folder, "meter.csv", meter())) == ("", [])
    assert draft.use_source("load", good) == ["load.peak_kw", "load.seasons"]
    assert draft.get("load") == {"file": "meter.csv"}


def test_the_file_that_a_scenario_waits_for_keeps_its_keys(folder):
    draft = opened(folder, ("clinic.toml", b"load = {file = 'meter.csv', annual_kwh = 500000}\ngenerator = {}"))
    assert draft.use_source("load", stored(folder, "meter.csv", meter())) == []
    assert (draft.get("load.annual_kwh"), draft.missing_files()) == (500000, {})


def test_two_files_of_one_name_stay_apart_through_a_download(folder):
    draft = opening.blank()
    draft.use_source("load", stored(folder, "data.csv", b"1"))
    draft.use_source("weather", stored(folder, "Data.csv", b"2"))
    again = opened(folder, downloads.scenario(draft, "jaxgrid size a.toml"))
    assert again.tables == draft.tables
    assert [again.files[again.get(key)].read_bytes() for key in ("load.file", "weather.file")] == [b"1", b"2"]


def test_a_new_scenario_does_not_take_the_last_ones_files(folder):
    scenario = "a.toml", b"load.file = 'load.csv'"
    first = opened(folder, scenario, ("load.csv", b"1"))
    assert first.missing_files() == {}
    assert opening.from_uploads(first, folder, [scenario])[0].missing_files() == {"load.file": "load.csv"}


def test_a_file_in_use_is_not_replaced_by_one_that_comes_with_the_missing_ones(folder):
    draft = opened(folder, ("a.toml", b"load.file = 'load.csv'\nweather.file = 'sun.csv'"), ("load.csv", b"1"))
    assert draft.offer({name: stored(folder, name, b"2") for name in ("load.csv", "sun.csv")}) == ["load.csv"]
    assert [draft.files[name].read_bytes() for name in ("load.csv", "sun.csv")] == [b"1", b"2"]
    assert draft.offer({"load.csv": stored(folder, "load.csv", b"1")}) == []


def test_the_work_of_closed_tabs_is_forgotten_last(folder):
    projects = Projects(folder)
    begun, still_open = projects.of_tab("begun", []), projects.of_tab("open", [])
    begun.open(opening.from_example("sand-point"))
    first, *_ = [projects.of_tab(str(tab), ["open"]) for tab in range(2 * MOST_CLOSED_TABS)]
    assert projects.of_tab("0", ["open"]) is not first
    assert projects.of_tab("begun", ["open"]) is begun
    assert projects.of_tab("open", []) is still_open


def test_a_refused_source_leaves_the_disk_unless_it_was_also_given_and_taken(folder):
    def offered(name, content):
        return asyncio.run(tried_source(Project(folder), "load", (name, content)))[1]

    assert offered("notes.csv", b"a,b\nc,d\n") and not list(folder.iterdir())
    taken = stored(folder, "notes.csv", b"a,b\nc,d\n")
    assert offered("notes.csv", b"a,b\nc,d\n") and not offered("meter.csv", meter())
    assert sorted(path.name for path in folder.glob("*/*")) == ["meter.csv", taken.name]
