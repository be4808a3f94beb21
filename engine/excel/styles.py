"""How cells look. Every state is also a word or a mark, so a monochrome print loses nothing."""

Look = dict[str, str | float]  # the properties of an XlsxWriter format

FONTS = {"en": "Calibri", "ja": "Yu Gothic"}
FONT_SIZE = 10
INK, MUTED, RULE = "#1F2937", "#6B7280", "#C9CED6"

_RULED: Look = {"bottom": 1, "bottom_color": RULE}
_CENTRED = _RULED | {"align": "center"}
_NUMBER = _RULED | {"align": "right", "text_wrap": False, "shrink": True}
_INPUT: Look = {"bg_color": "#FFF8D6", "font_color": "#0B3FB8", "border": 1, "border_color": "#B59B2E", "locked": False}

STYLES: dict[str, Look] = {
    "plain": {},
    "title": {"bold": True, "font_size": 15},
    "section": {"bold": True, "font_size": 11, "bottom": 2, "valign": "bottom"},
    "head": {"bold": True, "bg_color": "#E8EBF0", "font_size": 9} | _RULED,
    "head-centre": {"bold": True, "bg_color": "#E8EBF0", "font_size": 9} | _CENTRED,
    "head-right": {"bold": True, "bg_color": "#E8EBF0", "font_size": 9, "align": "right"} | _RULED,
    "head-small": {"bg_color": "#E8EBF0", "font_size": 8} | _CENTRED,
    "note": {"font_color": MUTED, "font_size": 9},
    "text": _RULED,
    "unit": _RULED | {"align": "left", "indent": 1},
    "small": _RULED | {"font_size": 8},
    "centre": _CENTRED,
    "index": _CENTRED | {"font_color": MUTED, "font_size": 9},
    "number": _NUMBER,
    "second-side": _NUMBER | {"align": "left"},
    "choice": _RULED | {"bold": True, "align": "left"},
    "result": _NUMBER | {"bold": True},
    "rows": _NUMBER | {"num_format": "rows"},
    "ratio": _NUMBER | {"bold": True, "num_format": "0.000#########"},
    "stored": _NUMBER | {"font_color": MUTED},
    "fixed": _NUMBER | {"bg_color": "#E4E4F4", "italic": True},
    "test": _CENTRED,
    "state": _CENTRED | {"font_size": 9},
    "used": _CENTRED | {"num_format": '"●";;"–"'},
    "outside": _CENTRED | {"num_format": '"▲";;""'},
    "input": _INPUT | {"align": "right", "text_wrap": False, "shrink": True},
    # With no format of its own, Excel would turn a typed 5% into 0.05 and go on showing 5%.
    "input-percent": _INPUT | {"align": "right", "text_wrap": False, "shrink": True, "num_format": "0.0##############"},
    "input-choice": _INPUT | {"align": "left", "font_size": 9},
    "verdict": {"bold": True, "font_size": 18, "align": "center", "border": 2},
    "verdict-ratio": {"bold": True, "font_size": 14, "align": "center", "border": 2, "num_format": "ratio"},
    "banner": {"bold": True, "align": "center", "border": 1, "text_wrap": False, "shrink": True},
    "alert": {"bold": True, "font_color": "#A31515"},
    "warning": {"valign": "top"},
    "warning-index": {"valign": "top", "align": "center", "bold": True},
    "warning-number": {"valign": "top", "align": "right"},
    "warning-unit": {"valign": "top", "align": "left", "indent": 1},
    "box": {"border": 1, "valign": "top", "font_size": 9},
}

GOOD: Look = {"bg_color": "#DDF2DF", "font_color": "#14532D"}
BAD: Look = {"bg_color": "#FBDCDC", "font_color": "#8F1111", "bold": True}
CAUTION: Look = {"bg_color": "#FFE8BF", "font_color": "#713F12", "bold": True}
NEUTRAL: Look = {"bg_color": "#ECEEF1"}
IDLE: Look = {"font_color": "#8A919C"}

# The number format for each test of a cell `@`; the first that holds decides. Unless a value is short, or a comparison
# is close, it shows five significant digits, whatever a changed input makes of it.
DIGITS = {
    "AND(@=INT(@),ABS(@)<1E9)": "0",
    "AND(check.close=1,ABS(@)>=0.001)": "0.0#############",
    "AND(ABS(@)>=0.001,@=ROUND(@,3),ABS(@)<100)": "0.0##",
    "OR(ABS(@)>=1E9,ABS(@)<0.001)": "0.0000E+00",
    **{f"ABS(@)>={10**power:g}": f"{0:.{4 - power}f}" for power in range(4, -4, -1)},
}
