"""A square fillet weld that passes, for tests of what is done with a case."""

WELD = {
    "leg_size": "9 mm",
    "weld_length": "250 mm",
    "tension": "900 kN",
    "weld_tensile_strength": "600 MPa",
    "base_tensile_strength": "490 MPa",
}
