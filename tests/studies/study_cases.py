"""What the study tests share."""

import json
import re
from math import sqrt

from weld_case import WELD

# Two square beads that break along their fusion lines: 2 S L σu / √3.
KN_PER_MM_OF_LEG = 2 * 250 * 490 / sqrt(3) / 1000


def case_file(folder, inputs=WELD, check="fillet-weld", **tables):
    path = folder / "case.json"
    path.write_text(json.dumps({"check": check, "inputs": inputs, **tables}))
    return path


def without(inputs, *names):
    return {name: value for name, value in inputs.items() if name not in names}


def english_in(text):
    """Each run of two plain English words. Names have an underscore or stand alone."""
    return re.findall(r"\b[a-z]{2,} [a-z]{2,}\b", text, re.ASCII)
