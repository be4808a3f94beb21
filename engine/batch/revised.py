"""Which of a building's cases a revision has touched, so that a mended member keeps its sheet."""

from contextlib import suppress
from pathlib import Path

from ..messages import InputError, fault, faults_within
from ..records.models import BatchRecord, MemberResult
from ..records.reading import as_model, read_record
from .batch import Batch
from .folder import RECORD

MOST_REVISED = 20


def read_earlier(path: Path) -> BatchRecord:
    """The record of an earlier report, which is named by its file or its folder."""
    record = read_record(path / RECORD if path.is_dir() else path)
    with faults_within(path):
        earlier = as_model(record)
        if not isinstance(earlier, BatchRecord):
            raise InputError(fault(None, "batch.not-a-building"))
    return earlier


def replaced_in(folder: Path) -> BatchRecord | None:
    """The record of the report that a new one in this folder replaces."""
    with suppress(InputError):
        return read_earlier(folder / RECORD)
    return None


def revised_cases(batch: Batch, earlier: BatchRecord | None) -> list[int]:
    """The cases that did not plainly pass before and have changed since, one for each member and place.

    Those that were worst come first. The ones that the earlier report kept for this reason stay.
    """
    if earlier is None or earlier.outline.check != batch.project.check:
        return []
    before = {(case.key, case.place, case.motion): (number, case) for number, case in enumerate(earlier.cases)}
    found: list[tuple[float, int]] = []
    for index, (case, judgement) in enumerate(zip(batch.cases, batch.judgements, strict=True)):
        number, old = before.get((case.key, case.place, case.motion), (None, None))
        if old is None or judgement.faults:
            continue
        is_mended = (old.verdict, bool(old.outside)) != (judgement.verdict, bool(judgement.breaches))
        has_new_inputs = old.inputs is not None and old.inputs != case.inputs
        if number in earlier.revised or (_wanted_mending(old) and (is_mended or has_new_inputs)):
            found.append((-(old.ratio or 0), index))
    places: dict[tuple[str, str], int] = {}
    for _, index in sorted(found):
        places.setdefault((batch.cases[index].key, batch.cases[index].place), index)
    return sorted(list(places.values())[:MOST_REVISED])


def _wanted_mending(case: MemberResult) -> bool:
    return case.verdict == "fail" or bool(case.outside)
