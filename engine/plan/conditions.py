"""The conditions and comparisons of limits, criteria and remarks, resolved and checked."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import PackError
from ..language import tree
from ..language.printing import to_text
from ..language.signatures import FormulaError
from ..language.tree import Expr
from .nodes import Scope
from .resolver import Resolver, TooManySteps
from .types import condition_type


@contextmanager
def faults_at(place: str) -> Iterator[None]:
    try:
        yield
    except (FormulaError, TooManySteps) as error:
        raise PackError(f"{place}: {error}") from None
    except RecursionError:
        raise PackError(f"{place}: its formulas nest too deeply") from None


def resolve_condition(resolver: Resolver, text: str | None, scope: Scope, owner: str) -> Expr | None:
    if text is None:
        return None
    condition = resolver.formula(text, scope, owner)
    if condition_type(condition, resolver.nodes).axis:
        raise FormulaError(f"{text} must be one truth value, not a series")
    return condition


def resolve_comparison(resolver: Resolver, text: str, scope: Scope, owner: str) -> tree.Compare:
    comparison = resolver.formula(text, scope, owner)
    if not isinstance(comparison, tree.Compare) or not tree.names_in(comparison):
        raise FormulaError(f"{to_text(comparison)} must be one comparison, or a chain, that reads a quantity")
    condition_type(comparison, resolver.nodes)
    return comparison
