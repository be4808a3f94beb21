"""Sets the steps of a check in a template of its own: `python own_report.py [en|ja]` writes report.html."""

import sys
from pathlib import Path
from typing import Literal

from jinja2 import Environment

import steelclause

TEMPLATE = """<!doctype html>
<html lang="{{ language }}">
<meta charset="utf-8">
<title>{{ title }}</title>
<style>td { padding: 0.3em 0.8em; border-top: 1px solid #ccc } .outside { color: #b00 }</style>
<h1>{{ title }}: {{ "OK" if result.plain_pass else "NG" }}</h1>
{% for breach in result.out_of_range %}<p class="outside">{{ breach.message }}</p>{% endfor %}
{% for remark in result.remarks %}<p lang="en">{{ remark.kind }}: {{ remark.text }}</p>{% endfor %}
<table>
{% for step in steps %}
<tr{% if step.outside %} class="outside"{% endif %}>
  <td>{{ step.number }}</td>
  <td>{{ step.label }}</td>
  <td>
    {{ step.symbol.mathml | safe }} =
    {% if step.formula %}
      {% for side in (step.formula, step.substituted) if side.text.split() != step.shown.split() %}
        {{ side.mathml | safe }} =
      {% endfor %}
    {% endif %}
    <b>{{ step.shown }}</b>
  </td>
  <td>{{ step.citations | join("; ") }}</td>
</tr>
{% endfor %}
</table>
</html>
"""

language: Literal["en", "ja"] = "ja" if sys.argv[1:] == ["ja"] else "en"
weld = steelclause.check("fillet-weld")
result = weld.run_one(
    {
        "leg_size": "9 mm",
        "weld_length": "250 mm",
        "tension": "900 kN",
        "weld_tensile_strength": "600 MPa",
        "base_tensile_strength": "490 MPa",
    }
)
template = Environment(autoescape=True).from_string(TEMPLATE)
page = template.render(
    language=language, title=weld.describe(language).title, result=result, steps=result.steps_in(language)
)
Path("report.html").write_text(page, encoding="utf-8")
