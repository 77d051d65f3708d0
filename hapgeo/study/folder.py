"""A sweep's folder, and the records that let a stopped sweep resume.

Each finished run has a record in ``.hapgeo/``, named by its digest. The record is written before
the plan and holds the plan's checksum, so a kill at any moment leaves either a run that is whole
or one that is plainly not. Only files that a record names are ever moved, and no plan is deleted.
"""

from __future__ import annotations

import dataclasses
import hashlib
import itertools
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hapgeo.errors import OutputError
from hapgeo.io.output import check_target, write_atomically
from hapgeo.study.runs import ERROR, Outcome, Run

TABLE = "results.csv"
PAGE = "study.html"
SUPERSEDED = "superseded"
_RECORDS = ".hapgeo"


@dataclass(frozen=True)
class Record:
    """What is known of a finished run. ``plan`` is a file name in the folder."""

    status: str
    summary: dict[str, Any]
    plan: str | None = None
    checksum: str | None = None


class Folder:
    """The folder that a sweep writes to. It touches no file that a sweep did not write.

    Args:
        path: The folder, which need not exist.
        overwrite: Replace other files that have the names of the sweep's own.
        inputs: Files that are never moved or replaced.
    """

    def __init__(self, path: Path, *, overwrite: bool, inputs: Sequence[Path]) -> None:
        self.path, self._overwrite, self._inputs = path, overwrite, inputs
        self._records = path / _RECORDS
        with self._accessed():
            if path.exists() and not path.is_dir():
                raise OutputError(f"{path} is a file, and a sweep writes a folder. Name another.")
            if path.exists():
                for name in (TABLE, PAGE):
                    self._check(name, ours=self._records.is_dir())

    def resume(self, runs: Sequence[Run]) -> dict[str, Record]:
        """Return the runs that are already finished, by digest, and clear the way for the rest.

        Plans that this sweep does not ask for, or that were changed since they were written, move
        to a numbered folder under ``superseded``, with the table and page that described them.
        """
        with self._accessed():
            records = {file.stem: _read(file) for file in self._records.glob("*.json")}
            wanted = {run.digest for run in runs}
            finished = {
                digest: record
                for digest, record in records.items()
                if digest in wanted and record and self._is_whole(record)
            }
            dropped = {key: record for key, record in records.items() if key not in finished}
            named = {record.plan for record in dropped.values() if record and record.plan}
            stale = {name for name in named if (self.path / name).exists()}

            self.path.mkdir(parents=True, exist_ok=True)
            for name in stale | {run.file_name for run in runs if run.digest not in finished}:
                self._check(name, ours=name in stale)
            if stale or dropped.keys() - wanted:
                self._set_aside(stale)
            for digest in dropped:
                (self._records / f"{digest}.json").unlink()
            self._records.mkdir(exist_ok=True)
        return finished

    def store(self, run: Run, outcome: Outcome) -> Record:
        """Write a run's plan, and remember the run unless it ended in an error."""
        record = Record(outcome.status, outcome.summary)
        if outcome.status.startswith(ERROR):
            return record
        if (content := outcome.geopackage) is None:
            return self._remember(run, record)
        checksum = hashlib.sha256(content).hexdigest()
        record = Record(outcome.status, outcome.summary, run.file_name, checksum)
        self._remember(run, record)
        written = write_bytes(self.path / run.file_name, content, overwrite=self._overwrite)
        if written.name != record.plan:  # the name was locked by another program
            record = self._remember(run, dataclasses.replace(record, plan=written.name))
        return record

    def _remember(self, run: Run, record: Record) -> Record:
        content = json.dumps(dataclasses.asdict(record)).encode()
        write_bytes(self._records / f"{run.digest}.json", content, overwrite=True)
        return record

    def _check(self, name: str, *, ours: bool) -> None:
        check_target(self.path / name, overwrite=ours or self._overwrite, inputs=self._inputs)

    def _is_whole(self, record: Record) -> bool:
        if record.plan is None:
            return True
        if not (path := self.path / record.plan).is_file():
            return False
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == record.checksum

    def _set_aside(self, names: set[str]) -> None:
        # SQLite's journals hold edits that are not yet in the file, so they travel with it.
        journals = [name + end for name in names for end in ("-wal", "-shm", "-journal")]
        files = [self.path / name for name in (TABLE, PAGE, *names, *journals)]
        places = (self.path / SUPERSEDED / str(number) for number in itertools.count(1))
        place = next(place for place in places if not place.exists())
        for file in filter(Path.exists, files):
            place.mkdir(parents=True, exist_ok=True)
            file.rename(place / file.name)

    @contextmanager
    def _accessed(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise OutputError(
                f"Cannot use {error.filename or self.path}: {error.strerror}. "
                "Close any program that has it open, or choose another folder."
            ) from None


def write_bytes(path: Path, content: bytes, *, overwrite: bool) -> Path:
    """Write a file whole or not at all, and return where it went."""

    def write(scratch: Path) -> None:
        scratch.write_bytes(content)

    return write_atomically(path, write, overwrite=overwrite)


def _read(file: Path) -> Record | None:
    """Return a record, or None if it is damaged or names a file outside its folder."""
    try:
        record = Record(**json.loads(file.read_bytes()))
        inside = record.plan is None or Path(record.plan).stem + ".gpkg" == record.plan
    except (ValueError, TypeError):
        return None
    return record if inside else None
