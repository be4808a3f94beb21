"""Verdicts, values and breaches in words, for every display."""

from ..evaluation.outcome import Verdict
from ..language import tree
from ..language.printing import in_line
from ..packs.schema import Text
from ..units.unit import parse_unit, printed_unit
from .steps import LimitCheck

_STATUS: dict[tuple[Verdict, bool], Text] = {
    ("pass", False): Text(en="PASS", ja="OK"),
    ("pass", True): Text(en="PASS, OUTSIDE VALIDITY", ja="適用範囲外(計算上はOK)"),
    ("fail", False): Text(en="FAIL", ja="NG"),
    ("fail", True): Text(en="FAIL, OUTSIDE VALIDITY", ja="NG(適用範囲外)"),
    (None, False): Text(en="NO VERDICT", ja="判定なし"),
    (None, True): Text(en="NO VERDICT, OUTSIDE VALIDITY", ja="判定なし(適用範囲外)"),
}
_FLIPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_RELATIONS = {
    "<": Text(en="below {}", ja="{}未満"),
    "<=": Text(en="up to {}", ja="{}以下"),
    ">": Text(en="above {}", ja="{}超"),
    ">=": Text(en="from {}", ja="{}以上"),
    "==": Text(en="only {}", ja="{}のみ"),
    "!=": Text(en="other than {}", ja="{}以外"),
}


def status(verdict: Verdict, outside: bool, language: str = "en") -> str:
    return _STATUS[verdict, outside](language)


def with_unit(shown: tree.Number | tree.Word | None, language: str = "en") -> str:
    if not isinstance(shown, tree.Number):
        return "?" if shown is None else str(shown.value).lower() if isinstance(shown.value, bool) else str(shown.value)
    unit = printed_unit(parse_unit(shown.unit), language)
    return shown.text + unit if unit in ("", "°") else f"{shown.text} {unit}"


def range_of(check: LimitCheck, language: str = "en") -> str:
    """'from 43.5° up to 90°'. A bound that could not be computed is given as its formula."""
    assert isinstance(check.formula, tree.Compare)
    at, parts = check.position, []
    for side in (side for side in (at - 1, at + 1) if 0 <= side < len(check.sides)):
        operator = _FLIPPED[check.operators[side]] if side < at else check.operators[at]
        shown = check.sides[side]
        bound = in_line(check.formula.sides[side]) if shown is None else with_unit(shown, language)
        parts.append(_RELATIONS[operator](language).format(bound))
    return ("" if language == "ja" else " ").join(parts).replace(" below", " to below")


def breach_message(check: LimitCheck) -> str:
    assert isinstance(check.formula, tree.Compare)
    bounded = in_line(check.formula.sides[check.position])
    start = "" if bounded == check.subject.name else f"{check.subject.name}: "
    row = f" in row {check.row}" if check.row else ""
    where = f" ({'; '.join(citation.brief() for citation in check.citations)})" if check.citations else ""
    value = with_unit(check.sides[check.position])
    return f"{start}{bounded} = {value}{row}; {check.limit.basis} {range_of(check)}{where}"
