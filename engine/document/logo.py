"""An office's logo: its picture file, read into a PNG of a size that every format can print."""

import io
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..files import checked_name, locate, read_bytes
from ..messages import InputError, fault, faults_within

MAX_LOGO_BYTES = 16 * 2**20
MAX_LOGO_PIXELS = 40_000_000
_ROOM = (45, 11)  # mm
_DOTS_PER_MM = 24


@dataclass(frozen=True)
class Logo:
    png: bytes
    width: float  # as printed, in mm
    height: float

    @property
    def data_url(self) -> str:
        return f"data:image/png;base64,{b64encode(self.png).decode()}"


def logo_of(project: Mapping[str, str], folder: Path | None) -> Logo | None:
    """The logo that a [project] table names. With no folder, as for a case sent over HTTP, no file is read."""
    name = project.get("logo", "").strip()
    if not name or folder is None:
        return None
    with faults_within("project.logo"), faults_within(checked_name(name)):
        return _fitted(read_bytes(locate(folder, name), MAX_LOGO_BYTES))


def _fitted(content: bytes) -> Logo:
    from PIL import Image, ImageOps

    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "GIF", "BMP")) as opened:
            if opened.width * opened.height > MAX_LOGO_PIXELS:
                raise Image.DecompressionBombError
            picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except Image.DecompressionBombError:
        raise InputError(fault(None, "document.logo-too-large", millions=MAX_LOGO_PIXELS // 10**6)) from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(fault(None, "document.not-a-picture")) from None
    picture.thumbnail((_ROOM[0] * _DOTS_PER_MM, _ROOM[1] * _DOTS_PER_MM))
    picture.info.clear()  # a colour profile that PDF/A would refuse
    scale = min(_ROOM[0] / picture.width, _ROOM[1] / picture.height)
    picture.save(png := io.BytesIO(), "PNG", dpi=(25.4 / scale,) * 2)  # a workbook sizes it by its resolution
    return Logo(png.getvalue(), round(scale * picture.width, 2), round(scale * picture.height, 2))
