"""Packs that other distributions offer through the `steelclause.packs` entry point."""

from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path

from ..errors import PackError

ENTRY_POINT_GROUP = "steelclause.packs"


def installed_packs() -> tuple[Path, ...]:
    """Each entry point names a package's folder. It is located, never imported, so none of its code runs."""
    folders = []
    for point in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda point: point.name):
        package, *inner = point.value.split(".")
        spec = find_spec(package) if package.isidentifier() else None
        if spec is None or not spec.submodule_search_locations:
            raise PackError(f"the installed pack {point.name} names {point.value}, which is not a package")
        folders.append(Path(next(iter(spec.submodule_search_locations)), *inner))
    return tuple(folders)
