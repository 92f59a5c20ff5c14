"""A folder in which a long study keeps its chunks, so that it can be resumed. docs/clusters.md has the format."""

import hashlib
import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from jaxgrid import __version__
from jaxgrid.errors import InputError
from jaxgrid.inputs.document import example_names
from jaxgrid.results.records import Json, json_ready
from jaxgrid.results.storage.folder import (
    CHUNK_NAME,
    CHUNKS,
    MANIFEST,
    REPORT,
    STUDY,
    chunk_paths,
    locked_folder,
    read_manifest,
    refuse_existing,
    result_paths,
    study_paths,
    text_writer,
    write_files,
)
from jaxgrid.results.storage.loading import load_result
from jaxgrid.scenario.scenario import Scenario
from jaxgrid.scenario.system import build_series
from jaxgrid.studies.conclusion import Made

if TYPE_CHECKING:
    import pyarrow as pa

STUDY_FORMAT_VERSION = 2
FIRST_RELEASE = "0.1.0"
CORRECTED_RELEASES = (FIRST_RELEASE, "0.2.0")
DRAFT_NAME = re.compile(r"\.(.+)\.\d+\.part")


class Store:
    """Without a folder it keeps nothing. With one, it changes nothing there until it has a chunk to write."""

    def __init__(self, folder: Path | None, identity: Json, roles: Json, files: Sequence[str], overwrite: bool) -> None:
        self.folder = folder
        self.fingerprint = _fingerprint(identity)
        self.is_unproven = False  # whether only its rows can show which price file was which
        self._manifest: Json = {
            "format_version": STUDY_FORMAT_VERSION,
            "jaxgrid": __version__,
            "fingerprint": self.fingerprint,
            "identity": identity,
            "roles": roles,
            "files": list(files),
            "kept": {},
        }
        self._stale: list[Path] = []  # to delete before the first write
        self._finished_by = __version__
        self._is_finished = self._is_resumed = self._is_begun = False
        if folder is not None:
            self._inspect(folder, overwrite)

    def finished(self, kind: type[Made]) -> Made | None:
        """The stored result, if this study is complete and its files are sound."""
        if self.folder is not None and self._is_finished:
            with suppress(InputError):
                result = load_result(self.folder)
                if self._finished_by != __version__:
                    result.summary["warnings"].append(
                        f"jaxgrid {self._finished_by} made this result, and it was only opened."
                        f"{_faults(self._finished_by)} To compute it again, add --force (overwrite=True in Python)."
                    )
                return result if isinstance(result, kind) else None
        return None

    def kept(self, name: str, compute: Callable[[], Json]) -> Json:
        """A JSON value that every chunk depends on, computed once for the whole study."""
        if name not in self._manifest["kept"]:
            self._manifest["kept"][name] = json_ready(compute())
        return self._manifest["kept"][name]

    def chunks(self) -> list["pa.Table"]:
        """Those already written. A damaged one is left out, so its rows are done again."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        found = []
        for path in chunk_paths(self.folder) if self.folder and self._is_resumed else ():
            content = path.read_bytes()
            if path.stem.endswith(self._checksum(content)):
                found.append(pq.ParquetFile(pa.BufferReader(content)).read())
            else:
                self._stale.append(path)
        return found

    def other_study(self, how: str) -> InputError:
        return InputError(
            f"{self.folder}: it holds a different study{f' ({how})' if how else ''}. Repeat that study's command to "
            "resume it, choose another folder, or replace it with --force (overwrite=True in Python)."
        )

    def add(self, chunk: "pa.Table") -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        if self.folder is not None:
            self._begin(self.folder)
            pq.write_table(chunk, sink := pa.BufferOutputStream())
            content = sink.getvalue().to_pybytes()
            name = f"{chunk['row'][0].as_py():09d}-{self._checksum(content)}.parquet"
            write_files(self.folder / CHUNKS, {name: lambda path: path.write_bytes(content)})

    def finish(self, result: Made) -> Made:
        """The result, marked as this study's and saved."""
        result.options["fingerprint"] = self.fingerprint
        if (began := self._manifest["jaxgrid"]) != __version__:
            result.summary["warnings"].append(
                f"jaxgrid {began} began this study and {__version__} finished it, so its rows come from both."
                f"{_faults(began)}"
            )
        if self.folder is not None:
            self._begin(self.folder)
            result._write(self.folder)
        return result

    def _checksum(self, content: bytes) -> str:
        return hashlib.sha256(self.fingerprint.encode() + content).hexdigest()[:16]

    def _inspect(self, folder: Path, overwrite: bool) -> None:
        study, result = read_manifest(folder / STUDY), read_manifest(folder / MANIFEST)
        if study.get("format_version", 0) > STUDY_FORMAT_VERSION and not overwrite:
            raise InputError(f"{folder}: a newer jaxgrid began the study here. Upgrade jaxgrid to finish it.")
        roles = self._manifest["roles"]
        swapped = _difference(study.get("roles", roles), roles) or _swapped_in(result, roles)
        self._is_resumed = study.get("fingerprint") == self.fingerprint and not swapped
        self._is_finished = result.get("options", {}).get("fingerprint") == self.fingerprint and not swapped
        if self._is_resumed and "roles" not in study and not self._is_finished:
            self.is_unproven = roles.keys() >= {"price_per_kwh", "sell_price_per_kwh"}
            self._is_resumed = not (self.is_unproven and overwrite)
        if self._is_finished:
            self._finished_by = result.get("versions", {}).get("jaxgrid", __version__)
            if overwrite and self._finished_by != __version__:
                self._is_finished = self._is_resumed = False
        other_study, other_result = study and not self._is_resumed, result and not self._is_finished
        if (other_study or other_result) and not overwrite:
            key = other_study and _difference(study.get("identity"), self._manifest["identity"])
            is_read_anew = key and _is_read_anew(study.get("identity"), self._manifest["identity"])
            if swapped and (is_read_anew or not key):
                key, is_read_anew = f"roles.{swapped}", swapped.endswith(".series")
            if is_read_anew:
                raise InputError(
                    f"{folder}: jaxgrid {study.get('jaxgrid')} began this study and read its files differently "
                    f"({key}), so its rows cannot be mixed with new ones. jaxgrid check shows how they are read now. "
                    "Choose another folder, or start again with --force (overwrite=True in Python)."
                )
            raise self.other_study(f"{key} differs" if key else "")
        written = [MANIFEST, STUDY, REPORT, *self._manifest["files"]]
        if self._is_resumed:
            self._manifest |= {key: study[key] for key in ("jaxgrid", "kept") if key in study}
        elif not (self._is_finished or overwrite):
            refuse_existing(folder, written)

        self._stale = (result_paths(folder) if other_result else []) + ([] if self._is_resumed else study_paths(folder))
        inputs = self._manifest["identity"]["inputs"]["files"]
        for path in (*self._stale, *(folder / name for name in written)):
            if path.suffix == ".csv" and path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() in inputs:
                raise InputError(f"{path}: this is an input, and the result would replace it. Choose another folder.")
        for path in (*folder.glob(".*.part"), *(folder / CHUNKS).glob(".*.part")):
            if (draft := DRAFT_NAME.fullmatch(path.name)) and (draft[1] in written or CHUNK_NAME.fullmatch(draft[1])):
                self._stale.append(path)

    def _begin(self, folder: Path) -> None:
        if not self._is_begun:
            (folder / CHUNKS).mkdir(exist_ok=True)
            write_files(folder, {STUDY: text_writer(json.dumps(self._manifest, indent=1) + "\n")}, self._stale)
            self._is_begun = True


@contextmanager
def open_store(
    out: str | PathLike[str] | None, scenario: Scenario, identity: Json, files: Sequence[str], overwrite: bool
) -> Iterator[Store]:
    """Hold the folder for the study that `identity` describes. `files` are what its result will write."""
    if out is None:
        yield Store(None, identity, {}, files, overwrite)
    else:
        with locked_folder(Path(out)):
            identity = _as_recorded(identity, scenario, Path(out), overwrite)
            yield Store(Path(out), identity, _roles(scenario), files, overwrite)


def as_begun(
    scenario: Scenario, out: str | PathLike[str] | None, overwrite: bool, identity_of: Callable[[Scenario], Json]
) -> Scenario:
    """A study that the first release began goes on with the scenario as that release had it.

    It did not search the inverter where there was no scenario, and its examples named no currency.
    """
    if out is None:
        return scenario
    study, result = read_manifest(Path(out) / STUDY), read_manifest(Path(out) / MANIFEST)
    if (study or result.get("versions", {})).get("jaxgrid") != FIRST_RELEASE:
        return scenario
    if scenario.recipe.searches_inverter:
        begun = scenario.with_overrides({"inverter.size_kw": None})
    elif scenario.origin in example_names() and "economics.currency" not in scenario.recipe.set_keys:
        begun = scenario.with_overrides({"economics.currency": None})
    else:
        return scenario
    if not overwrite:
        return begun
    with suppress(InputError):  # the new study may need what that release lacked
        identity = _as_recorded(identity_of(begun), begun, Path(out), overwrite)
        if not result and _fingerprint(identity) == study.get("fingerprint"):
            return begun
    return scenario


def identify(study: str, scenario: Scenario, options: Json) -> Json:
    """All that decides a study's rows, and nothing about where or how it runs.

    Keys at their defaults are left out, so that a later release's new keys do not make it another study.
    """
    import jax

    series = {
        name: _series_hash(values)
        for name, values in build_series(scenario.site)._asdict().items()
        if values is not None
    }
    files = sorted({source["sha256"] for source in scenario.site.sources if source.get("sha256")})
    return json_ready(
        {
            "study": study,
            "options": options | {"precision": jax.numpy.result_type(float).name},
            "settings": _without_paths(scenario.settings.model_dump(exclude_defaults=True)),
            "inputs": series | {"files": files},
        }
        | scenario.custom.identity()
    )


def _as_recorded(identity: Json, scenario: Scenario, folder: Path, overwrite: bool) -> Json:
    """With the hash that an earlier release recorded of a synthetic load. Its keys decide it, and they are compared."""
    study = read_manifest(folder / STUDY)
    is_begun_anew = overwrite and (folder / MANIFEST).exists()
    if study.get("jaxgrid") in CORRECTED_RELEASES and "load" in scenario.synthetic and not is_begun_anew:
        with suppress(KeyError, TypeError):
            recorded = identity | {"inputs": identity["inputs"] | {"load_kw": study["identity"]["inputs"]["load_kw"]}}
            return recorded if _fingerprint(recorded) == study["fingerprint"] else identity
    return identity


def _fingerprint(identity: Json) -> str:
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()


def _series_hash(values: object) -> str:
    return hashlib.sha256(np.asarray(values, "<f4").tobytes()).hexdigest()


def _roles(scenario: Scenario) -> Json:
    """Which file gives what, and those of its series that the identity lacks.

    They are kept beside the identity, since the fingerprints of stored studies were made without them.
    """
    roles = {source["role"]: {"file": source["sha256"]} for source in scenario.site.sources if source.get("file")}
    for key in scenario.settings.grid.files if scenario.settings.grid else ():
        roles[key]["series"] = _series_hash(getattr(scenario.site, key))
    return roles


def _swapped_in(result: Json, roles: Json) -> str:
    """The first role that another file had in that result's manifest."""
    with suppress(KeyError, TypeError):
        for source in result["scenario"]["sources"]:
            if source["role"] in roles and source["file"] and source["sha256"] != roles[source["role"]]["file"]:
                return f"{source['role']}.file"
    return ""


def _faults(version: str) -> str:
    """What is known to be wrong in rows from that release."""
    inverter = " That release charged every design for an inverter, so it could miss that a generator alone is cheaper."
    corrected = (
        f" Version {version} let AC sources run alone through a blackout, laid tariffs and synthetic loads on the "
        "wrong days or hours in leap years and under summer time, ran mills and pumps above their rating, and "
        "flattered the debt cover."
    )
    return (inverter if version == FIRST_RELEASE else "") + (corrected if version in CORRECTED_RELEASES else "")


def _is_read_anew(old: object, new: Json) -> bool:
    """Whether the same files under the same keys gave other series, as they do once a misreading is mended."""
    if not (isinstance(old, dict) and isinstance(old.get("inputs"), dict) and new["inputs"]["files"]):
        return False
    return old["inputs"].get("files") == new["inputs"]["files"] and old | {"inputs": None} == new | {"inputs": None}


def _without_paths(table: Json) -> Json:
    kept = {key: value for key, value in table.items() if key != "file" or isinstance(value, dict)}
    return {key: _without_paths(value) if isinstance(value, dict) else value for key, value in kept.items()}


def _difference(old: object, new: object) -> str:
    """The dotted name of the first entry that differs."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in new | old:
            if old.get(key) != new.get(key):
                return f"{key}.{_difference(old.get(key, {}), new.get(key, {}))}".rstrip(".")
    return ""
