"""The rules of a batch, in a form that can be sent to another process or machine."""

import tempfile
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from ..errors import InputError, fault
from ..evaluation.catalogue import catalogue
from ..evaluation.runner import Runner
from ..version import __version__

_runners: dict["PortableRules", Runner] = {}
_loading = threading.Lock()


@dataclass(frozen=True)
class PortableRules:
    check: str
    version: str
    packs: tuple[tuple[tuple[str, bytes], ...], ...]  # each of the user's packs: its files and their contents

    @classmethod
    def load(cls, check: str, folders: Sequence[Path]) -> Self:
        runner = catalogue(folders).runner(check)
        packs = tuple(tuple((p.name, p.read_bytes()) for p in sorted(folder.glob("*.toml"))) for folder in folders)
        rules = cls(check, __version__, packs)
        _runners[rules] = runner
        return rules

    def runner(self) -> Runner:
        with _loading:
            if self not in _runners:
                _runners[self] = self._unpack()
            return _runners[self]

    def _unpack(self) -> Runner:
        if self.version != __version__:
            raise InputError(fault(None, "batch.worker-version", theirs=__version__, ours=self.version))
        with tempfile.TemporaryDirectory(prefix="steelclause-") as scratch:
            folders = [Path(scratch, str(number)) for number in range(len(self.packs))]
            for folder, files in zip(folders, self.packs, strict=True):
                folder.mkdir()
                for name, content in files:
                    (folder / name).write_bytes(content)
            return catalogue(folders).runner(self.check)
