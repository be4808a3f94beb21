"""Embeds a record in a sheet."""

from .record import Record, record_text

ELEMENT_ID = "steelclause-record"
PDF_ATTACHMENT = "steelclause-record.json"

# No user's text can then close the element or open a comment.
_ESCAPES = str.maketrans({character: f"\\u{ord(character):04x}" for character in "<>&\u2028\u2029"})


def html_element(record: Record) -> str:
    return f'<script type="application/json" id="{ELEMENT_ID}">{record_text(record).translate(_ESCAPES)}</script>'
