"""The catalogue of messages: whole in both languages, true to the glossary, and the only place for wording."""

import ast
import pickle
import re
from pathlib import Path
from string import Formatter

import pytest

from steelclause import InputError
from steelclause.errors import fault
from steelclause.messages import LANGUAGES, Message, Words, entries_of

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
