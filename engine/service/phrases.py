"""The engine's messages for a reader of the form, who sees labels and symbols rather than names."""

import re
from dataclasses import dataclass

from ..language import tree
from ..language.printing import in_line
from ..language.symbols import parse_symbol, plain_symbol
from ..packs.ruleset import Entry, Ruleset
from ..packs.schema import Text
from ..plan.nodes import ResolvedLimit
from ..trace.steps import LimitCheck, Step
from ..trace.wording import range_of, with_unit

_BASES = {"stated": Text(en="Valid: {}", ja="適用範囲: {}"), "tested": Text(en="Tested: {}", ja="実験範囲: {}")}
_BREACH = Text(en="{} = {}{} is outside validity. {}", ja="{} = {}{} は適用範囲外です。{}")
_OWN_BREACH = Text(en="Outside validity{}. {}", ja="適用範囲外です{}。{}")
_ROW = Text(en=" in row {}", ja="({}行目)")
_ROWS = Text(en="{} rows", ja="{}行")
_SPAN = Text(en=", {} to {}", ja="、{} ~ {}")
_NONE = Text(en="none", ja="該当なし")
_TRUTHS = {True: Text(en="yes", ja="はい"), False: Text(en="no", ja="いいえ")}
_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠", "==": "=", "**": "^", "*": "×"}

# The slips that are made most often in a form. Any other message stays as the engine words it.
_JAPANESE = (
    (r"row (\d+): ", r"\1行目: "),
    (r"expected a number, got (.*)", r"数値を入力してください(入力: \1)"),
    (r"expected one of .*, got (.*)", r"選択肢から選んでください(入力: \1)"),
    (r"expected .*, got (.*); add a unit, such as (.*)", r"\2 などの単位が必要です(入力: \1)"),
    (r"expected (\d+) value\(s\) in each row, got (\d+)", r"1行に\1個の値が必要ですが、\2個あります"),
    (r"expected at least (\d+) value\(s\), got (\d+)", r"値が\1個以上必要ですが、\2個です"),
    (r"expected (\d+) value\(s\), got (\d+)", r"値が\1個必要ですが、\2個です"),
    (r"expected an? (?!series|finite|table|number|unit|text)[^,]*, got ('.*')$", r"単位の種類が合いません(入力: \1)"),
    (r"cannot be sure of the number in (.*); use a point.*", r"\1 は桁区切りを除き、小数点を「.」としてください"),
    (r"the cell is empty.*", "空欄があり、履歴が途切れています"),
    (r"has (\d+) rows, but (.*) has (\d+)", r"\1行ありますが、\2は\3行です"),
    (r"a file cannot be named here.*", "この画面ではファイルを参照できません。値を貼り付けてください"),
    (r"must satisfy (.*), but (.*?)(?=\. |$)", r"\1 を満たす必要があります(現在: \2)"),
    (r"must satisfy (.*?)(?=\. |$)", r"\1 を満たす必要があります"),
    (r" \(from (.*?)\)(?=\)|\. |$)", r"、\1 から算定"),
    (r"(?<=[\w%°]) and (?=\S+ = )", "、"),
    (r"(?<=[)す])\. ", "。"),
    (r"the formula (?:has no finite value|overflows|divides by zero)", "算定式の値が求まりません"),
    (r" in row (\d+)", r"(\1行目)"),
    (r"; check (.*)", r"。\1 を確認してください"),
    (r"none of its rules covers this case", "この条件に該当する算定式がありません"),
    (r"\S+ has no such input", "この検定にはない入力です"),
)  # fmt: skip
_LISTED_NAMES = re.compile(r"(?:(?<=\(from )|(?<=; check ))[a-z0-9_, ]+")
_NAME_OR_QUOTE = re.compile(r"'[^']*'|\b[a-z][a-z0-9_]*\b")


@dataclass(frozen=True)
class Phrases:
    ruleset: Ruleset
    language: str

    def label(self, name: str) -> str:
        entry = self.ruleset.entries.get(name)
        return entry.quantity.label(self.language) if entry else name

    def formula(self, text: str) -> str:
        """A formula's text with symbols for its names."""

        def symbol(found: re.Match[str]) -> str:
            entry = self.ruleset.entries.get(found[0])
            return plain_symbol(parse_symbol(entry.quantity.symbol)) if entry else found[0]

        return re.sub(r"[<>!=]=|\*\*?", lambda sign: _SIGNS[sign[0]], _NAME_OR_QUOTE.sub(symbol, text))

    def fault(self, message: str) -> str:
        message = re.sub(r"(?<=must satisfy ).*?(?=\. | \(from |$)", lambda found: self.formula(found[0]), message)
        message = _LISTED_NAMES.sub(lambda found: ", ".join(map(self.label, found[0].split(", "))), message)
        if self.language == "ja":
            for english, japanese in self._authored():
                message = message.replace(english, japanese)
            for pattern, japanese in _JAPANESE:
                message = re.sub(pattern, japanese, message)
        # A name of one word may also be an ordinary word of the sentence.
        return _NAME_OR_QUOTE.sub(lambda found: self.label(found[0]) if "_" in found[0] else found[0], message)

    def _authored(self) -> list[tuple[str, str]]:
        """The pack's own sentences, which a fault quotes in English."""
        entries = self.ruleset.entries.values()
        texts = [limit.note for entry in entries for limit in entry.limits if limit.physical]
        texts += [branch.refuse for entry in entries for branch in entry.quantity.branches]
        return [(text.en, text("ja")) for text in texts if text]

    def value(self, entry: Entry, shown: tree.Number | tree.Word | None) -> str:
        if not isinstance(shown, tree.Word):
            return with_unit(shown, self.language)
        if isinstance(shown.value, bool):
            return _TRUTHS[shown.value](self.language)
        return (entry.quantity.choices or {}).get(shown.value, Text(en=shown.value))(self.language)

    def result(self, step: Step) -> str:
        if step.series:
            ends = (with_unit(end, self.language) for end in (step.series.smallest, step.series.largest))
            return self.rows(step.series.rows) + (_SPAN(self.language).format(*ends) if step.series.largest else "")
        if step.state == "null":
            return _NONE(self.language) + (f" ({step.reason(self.language)})" if step.reason else "")
        return self.value(step.entry, step.shown)

    def rows(self, count: int) -> str:
        text = _ROWS(self.language).format(count)
        return text.removesuffix("s") if count == 1 else text

    def validity(self, bound: ResolvedLimit) -> str:
        """A limit before any value is known: in words if constants bound its quantity, else as a formula."""
        sides = bound.comparison.sides
        own = tree.Name(bound.subject.name, bound.subject.slot)
        if own not in sides or sum(bool(tree.names_in(side)) for side in sides) > 1:
            return _BASES[bound.limit.basis](self.language).format(self.formula(in_line(bound.comparison)))
        shown = tuple(side if isinstance(side, tree.Number | tree.Word) else None for side in sides)
        entry, position = bound.subject.entry, sides.index(own)
        return self._range(
            LimitCheck(bound.limit, entry, "unchecked", bound.comparison, shown, position, None, None, None, ())
        )

    def _range(self, check: LimitCheck) -> str:
        text = self.formula(range_of(check, self.language))
        for side in check.sides:
            if isinstance(side, tree.Word):
                text = text.replace(with_unit(side), self.value(check.subject, side))
        return _BASES[check.limit.basis](self.language).format(text)

    def breach(self, check: LimitCheck, *, is_own: bool = False) -> str:
        """Beside its own field, a breach need not repeat the label and the value."""
        assert isinstance(check.formula, tree.Compare)
        side = check.formula.sides[check.position]
        bounded = self.label(side.name) if isinstance(side, tree.Name) else self.formula(in_line(side))
        value = self.value(check.subject, check.sides[check.position])
        row = _ROW(self.language).format(check.row) if check.row else ""
        if is_own and isinstance(side, tree.Name) and side.name == check.subject.name:
            return _OWN_BREACH(self.language).format(row, self._range(check))
        return _BREACH(self.language).format(bounded, value, row, self._range(check))
