"""The catalogue of messages: whole in both languages, true to the glossary, and the only place for wording."""

import ast
import pickle
import re
from pathlib import Path
from string import Formatter

import pytest

from steelclause import InputError
from steelclause.messages import LANGUAGES, Message, Words, entries_of, fault

ROOT = Path(__file__).parents[1]
TOPICS = sorted(path.stem.removeprefix("words-") for path in (ROOT / "templates").glob("words-*.toml"))
SOURCES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in sorted((ROOT / "engine").rglob("*.py"))}


def named_blanks(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name and not name.isdigit()}


def calls(*names):
    for path, source in SOURCES.items():
        for node in ast.walk(source):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in names:
                yield f"{path.relative_to(ROOT)}:{node.lineno}", node


@pytest.mark.parametrize("topic", TOPICS)
def test_every_key_has_both_languages(topic):
    assert [key for key, texts in entries_of(topic).items() if len(texts) != len(LANGUAGES) or not texts[0]] == []
    has_words = {key: texts for key, texts in entries_of(topic).items() if re.search(r"[a-z]{2} [a-z]{2}", texts[0])}
    assert [key for key, (english, japanese) in has_words.items() if japanese in ("", english)] == []


@pytest.mark.parametrize("topic", TOPICS)
def test_both_languages_have_as_many_unnamed_blanks(topic):
    def count(text):
        blanks = [(name, spec) for _, name, spec, _ in Formatter().parse(text) if name is not None]
        return len([name for name, spec in blanks if (not name or name.isdigit()) and "|" not in spec])

    assert [key for key, (english, japanese) in entries_of(topic).items() if count(english) != count(japanese)] == []


def test_every_message_in_the_engine_has_an_entry_and_fills_its_blanks():
    checked = 0
    for place, call in calls("fault", "Message"):
        key = call.args[call.func.id == "fault"]
        if isinstance(key, ast.Constant) and all(given.arg for given in call.keywords):
            for language in LANGUAGES:
                assert named_blanks(Words(language).template(key.value)) <= {given.arg for given in call.keywords}, (
                    place
                )
            checked += 1
    assert checked


def test_blanks_take_lists_plurals_and_other_messages():
    hint = Message("common.did-you-mean", names=["a", Message("common.row", 2)])
    assert (hint("en"), hint("ja")) == ("; did you mean a or row 2?", "。a または 2 行目 の誤りではありませんか")
    assert [Words("en").format("{0:,} {0:row|rows}", count) for count in (1, 1200)] == ["1 row", "1,200 rows"]


def test_an_error_keeps_its_places_and_both_languages_through_pickling():
    error = InputError(fault(Message("common.row", 3), "common.cannot-read", cause="{x}")).within("a.csv")
    copy = pickle.loads(pickle.dumps(error))
    assert copy.faults == copy.args == ("a.csv: row 3: cannot be read: {x}",)
    assert copy.in_language("ja") == "a.csv: 3 行目: 読み込めません: {x}"


def test_a_caller_may_still_raise_plain_text():
    assert InputError("one", "two", "one").within("here").faults == ("here: one", "here: two")


def test_no_error_is_raised_with_text():
    texts = (ast.Constant, ast.JoinedStr, ast.BinOp)
    raised = calls("InputError", "PackError", "FormulaError")
    assert [place for place, call in raised if call.args and isinstance(call.args[0], ast.JoinedStr)] == []
    assert [place for place, call in calls("InputError", "PackError") if isinstance(call.args[0], texts)] == []


def test_no_translation_is_written_inline():
    assert [place for place, call in calls("Text") if any(given.arg == "ja" for given in call.keywords)] == []


def test_each_term_has_the_glossarys_japanese_form():
    rows = re.findall(r"^\|.*\|(.*)\|(.*)\|$", (ROOT / "docs/glossary.md").read_text(encoding="utf-8"), re.MULTILINE)
    avoided = [form for _, forms in rows for form in re.findall(r"[^\x00-\x7f、]+", forms)]
    assert {"歪", "未検討"} <= set(avoided)
    files = [
        *ROOT.glob("templates/words-*"),
        *ROOT.glob("rules/*"),
        *ROOT.glob("clauses/*"),
        *ROOT.glob("docs/*.ja.md"),
    ]
    in_a_sources_title = "座屈履歴性状と繰返し変形性能"  # Terazawa et al., cited as printed
    texts = {path: path.read_text(encoding="utf-8").replace(in_a_sources_title, "") for path in files}
    assert [(path.name, form) for path, text in texts.items() for form in avoided if form in text] == []
