"""What a case fixes of the exported code: which inputs are given, and what is wanted."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..evaluation import Outcome
from ..packs.models import Quantity
from ..plan.nodes import Node
from ..plan.plan import Plan
from .code import identifier

MOST_NAMES_SHOWN = 3  # of a catalogue's, in a comment or a message

# The keywords of C, C++ and the translated JavaScript, and the lower-case macros of common compilers.
_RESERVED = """
alignas alignof and and_eq asm auto bitand bitor bool break case catch cdecl char char8_t char16_t char32_t class
co_await co_return co_yield compl complex concept const const_cast consteval constexpr constinit continue decltype
default delete do double dynamic_cast else enum errno explicit export extern false far float for friend goto hyper i386
if imaginary inline int interface linux long math_errhandling mutable namespace near new noexcept not not_eq nullptr
operator or or_eq pascal private protected public register reinterpret_cast requires restrict return short signed sizeof
small static static_assert static_cast stderr stdin stdout struct sun switch template this thread_local throw true try
typedef typeid typename typeof union unix unsigned using virtual void volatile wchar_t while xor xor_eq
"""


@dataclass(frozen=True)
class Argument:
    """An input or a result, as a member of a C struct."""

    node: Node
    field: str
    count_field: str  # of a series: the member that holds its number of rows
    unit: str
    choices: tuple[str, ...] = ()
    is_optional: bool = False

    @property
    def name(self) -> str:
        return self.node.name

    @property
    def quantity(self) -> Quantity:
        return self.node.entry.quantity

    @property
    def sort(self) -> str:
        return self.node.type.sort

    @property
    def is_series(self) -> bool:
        return self.node.type.axis is not None


@dataclass(frozen=True)
class Route:
    """The plan of one set of given names, with the inputs and results of its exported function."""

    plan: Plan
    defaults: Mapping[int, float | str | bool]  # by slot
    arguments: Mapping[str, Argument]
    results: Mapping[str, Argument]
    sections: tuple[str, ...]  # the case's own, which get rows if they are not listed: exported code reads no names


def route_of(outcome: Outcome) -> Route:
    plan, info, taken = outcome.plan, outcome.ruleset.info, set(_RESERVED.split())

    def member(name: str) -> str:
        field = identifier(name)
        while field in taken:
            field += "_"
        taken.add(field)
        return field

    def argument(name: str, unit: str, *, is_optional: bool = False) -> Argument:
        node = plan.named[name]
        own = [outcome.value(name)] if node.origin == "given" and node.entry.quantity.reader else []
        choices = tuple(dict.fromkeys([*own, *(node.entry.quantity.choices or ())]))
        count_field = member(f"{name}_count") if node.type.axis else ""
        return Argument(node, fields[name], count_field, unit, choices, is_optional)

    def own_unit(name: str) -> str:
        return plan.named[name].entry.quantity.unit

    required = outcome.wanted if outcome.case.want else {name: own_unit(name) for name in info.results}
    optional = () if outcome.case.want else [name for name in plan.optional_results if name not in required]
    fields = {name: member(name) for name in dict.fromkeys((*outcome.case.inputs, *required, *optional))}
    arguments = {name: argument(name, own_unit(name)) for name in outcome.case.inputs}
    results = {name: argument(name, unit) for name, unit in required.items()}
    for name in (name for name in dict.fromkeys(optional) if plan.named[name].possible):
        results[name] = argument(name, own_unit(name), is_optional=True)
    typed = (node for node in plan.named.values() if node.origin in ("given", "default"))
    sections = tuple(outcome.value(node.name) for node in typed if node.entry.quantity.reader == "section")
    return Route(plan, outcome.frame.program.defaults, arguments, results, sections)
