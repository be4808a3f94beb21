"""The standard weld's capacity, and an office's rules as text and as Python objects."""

from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"
# Two beads that fail along the fusion line, each S σ/√3 a millimetre.
CAPACITY_PER_LEG = 2 * 490 / 3**0.5 * 250 / 1000

OFFICE = {
    "manual": {
        "source": {"short": "Manual", "record": "Our design manual"},
        "clause": {"tie": {"place": "4.1", "text": "A tie yields over its whole area."}},
    },
    "tie": """
        check = { title = "Tie", results = ["capacity"] }
        input.area = { symbol = "A", label = "Area", unit = "mm^2" }
        input.finish = { symbol = "f", label = "Finish", choices = { raw = '<b>5% & $x$ \\input' }, default = "raw" }
        [rule.capacity]
        symbol = "N"
        label = "Capacity"
        unit = "kN"
        cite = "manual:tie"
        cases = [{ when = "finish == 'raw'", formula = "235[MPa] * area" }]
    """,
}
