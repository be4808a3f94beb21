"""A function for each quantity, search and series of a plan. Each computes its value when it is first read."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..evaluation import is_whole
from ..evaluation.lookups import table_of
from ..kernels.table import FUNCTIONS
from ..language import Expr, in_line, tree
from ..language.tables import KEY_TOLERANCE, LookupTable
from ..messages import Fault, Message, fault
from ..packs.models import Quantity
from ..plan.nodes import Node, ResolvedBranch, name_of, settled
from ..plan.types import type_of
from ..trace.wording import cited
from ..units.conversion import scale_in
from .code import Code, identifier
from .formulas import RELATIONS, Formulas, bare, number
from .route import MOST_NAMES_SHOWN, Argument, Route

_SEARCHES = {
    "peak": "peak(c, {}, {}, {}, 1)",
    "least": "peak(c, {}, {}, {}, -1)",
    "peak_at": "peak_at(c, {}, {}, {}, 1)",
    "root": "root(c, {}, {}, {})",
    "first_root": "first_root(c, {}, {}, {})",
    "integral": "integral(c, {}, {}, {})",
}


@dataclass(frozen=True)
class Column:
    """An argument of a function of whole series, as that function's spelling sees it. Each row has a value."""

    name: str

    @property
    def count(self) -> str:
        return f"{self.name}(c)"

    @property
    def rows(self) -> str:
        return f"{self.name}_row"

    @property
    def value(self) -> str:
        return f"{self.rows}(c, 0)"

    def __str__(self) -> str:
        return f"c, {self.count}, {self.rows}"


class Steps(Formulas):
    """Defines the steps of a route in `code`, and spells formulas that read them."""

    def __init__(self, route: Route, code: Code) -> None:
        super().__init__(route.plan, code)
        self.route = route
        self.branch_flags: dict[tuple[int, int], int] = {}  # by slot and position: set once a row takes the branch
        self._sources: dict[int, int] = {}  # by step
        self._wholes: dict[Expr, str] = {}
        self._columns: dict[Expr, Column] = {}
        self._tables: dict[LookupTable, str] = {}
        self._trials: list[Node] = []
        self._owner = ""

    def define(self, formulas: Iterable[Expr | None], roots: Iterable[Node]) -> None:
        """Define the steps of `roots`, and of all that they and `formulas` name."""
        waiting = [node.slot for node in roots] + [slot for formula in formulas for slot in _slots_named(formula)]
        slots: set[int] = set()
        while waiting:
            if (slot := waiting.pop()) not in slots:
                slots.add(slot)
                waiting += (named for formula in self.nodes[slot].formulas for named in _slots_named(formula))
        for node in (self.nodes[slot] for slot in sorted(slots)):
            self.steps[node.slot] = self._step(node.name, node.sources)
            self._owner = node.name
            self._define_node(node)

    def finish(self) -> None:
        """Define how each trial variable is set, now that all the steps that depend on it are known."""
        for node in self._trials:
            step = self.steps[node.slot]
            stale = (f"c->state[{each}]" for each, sources in self._sources.items() if sources >> node.slot & 1)
            body = [
                f"{' = '.join(stale)} = 0;",
                f"c->value[{step}] = point;",
                f"if (isfinite(point)) c->state[{step}] = HAS_VALUE;",
            ]
            self._define_setter(node, body)

    def _define_setter(self, node: Node, body: Sequence[str]) -> None:
        about = [f"Sets {node.name} to a trial point, or with NAN unsets it, and forgets all that depends on it."]
        self.code.define_function(f"void {self.name_of(node.slot)}_set(Case *c, double point)", body, about)

    def _step(self, name: str, sources: int) -> int:
        step = self.code.step(name)
        self._sources[step] = sources
        return step

    def _define_step(
        self, name: str, step: int, body: Iterable[str], about: Sequence[str], refusal: Fault | None = None
    ) -> None:
        recall = f"if (is_settled(c, {step})) return c->value[{step}];"
        self.code.define_function(f"double {name}(Case *c)", [recall, *body], about, refusal)

    def _define_rows(self, name: str, body: Iterable[str]) -> None:
        self.code.define_function(f"double {name}_row(Case *c, int row)", body)

    def clauses(self, keys: Iterable[str]) -> str:
        citations = self.plan.ruleset.citations
        return cited((citations[key] for key in dict.fromkeys(keys) if key in citations), self.code.words.language)

    def _about(self, node: Node) -> list[str]:
        quantity, words = node.entry.quantity, self.code.words
        title = f"{node.name}{f' [{quantity.unit}]' if quantity.unit else ''}: {words.show(quantity.label)}"
        if node.origin == "default":
            title += f" ({words('default')}: {quantity.default})"
        keys = [*quantity.cite, *(key for branch in node.branches if branch.is_open for key in branch.source.cite)]
        clauses = self.clauses(keys) if node.origin in ("rule", "default") else ""
        return [title, clauses] if clauses else [title]

    def _define_node(self, node: Node) -> None:
        name, step, about = self.name_of(node.slot), self.steps[node.slot], self._about(node)
        if node.origin == "given":
            self._define_input(node, self.route.arguments[node.name])
        elif node.origin == "default":
            value = self.literal(self.route.defaults[node.slot])
            self.code.define_function(f"double {name}(Case *c)", [f"return {bare(value)};"], about)
        elif node.branches and node.type.axis:
            self._define_series(name, step, node.type.axis, node.branches, about, node.slot)
        elif node.branches:
            self._define_step(name, step, self._cases(node.branches, f"return keep(c, {step}, {{}});"), about)
        else:
            stop = f"REFUSED, {self.code.reason(node.conflict)}" if node.conflict else "MISSING, NOT_EXPORTED"
            stop = "INVALID, NOT_COVERED" if node.origin == "trial" else stop
            self._define_step(name, step, [f"return keep(c, {step}, halt(c, {stop}));"], about)
            self._define_rows(name, ["return 0;"])
        if node.origin == "trial":
            self._trials.append(node)
            self._define_setter(node, [])  # holds its place in the order

    def _define_input(self, node: Node, argument: Argument) -> None:
        name, step, quantity = self.name_of(node.slot), self.steps[node.slot], node.entry.quantity
        field = f"c->inputs->{argument.field}"
        value = self._converted(f"{field}[row]" if argument.is_series else field, name, argument)
        if not argument.is_series:
            self._define_step(name, step, [f"return keep(c, {step}, {value});"], self._about(node))
            return
        self._define_rows(name, [f"return {value};"])
        rows, fewest = f"c->inputs->{argument.count_field}", quantity.length or quantity.min_length
        wrong = self.code.reason(Message(f"export.{'wrong-length' if quantity.length else 'too-short'}", fewest))
        body = [
            f"if (!{field} || {rows} {'!=' if quantity.length else '<'} {fewest}) halt(c, INVALID, {wrong});",
            f"return keep(c, {step}, complete(c, {rows}, {name}_row));",
        ]
        refusal = fault(None, "export.history", names=[node.name]) if node.type.columns else None
        self._define_step(name, step, body, self._about(node), refusal)

    def _converted(self, given: str, name: str, argument: Argument) -> str:
        if argument.sort == "boolean":
            return f"given_truth(c, {given})"
        if argument.sort == "number":
            return f"given_number(c, {_inward(given, argument.quantity)})"
        words = argument.choices
        choices = self.code.define_array(f"{name}_choices", map(self.code.choice, words))
        if argument.quantity.reader:
            refusal = Message("export.not-listed", words[:MOST_NAMES_SHOWN])
        else:
            refusal = Message("export.not-a-choice", words)
        return f"given_choice(c, {given}, {choices}, {len(words)}, {self.code.reason(refusal)})"

    def _outcome(self, branch: ResolvedBranch) -> str:
        if branch.formula:
            return bare(self.spell(branch.formula))
        refuse, unattainable = branch.source.refuse, branch.source.unattainable
        return f"halt(c, {'REFUSED' if refuse else 'NO_VALUE'}, {self.code.reason(refuse or unattainable)})"

    def _cases(
        self, branches: Sequence[ResolvedBranch], form: str, flags: Mapping[int, int] | None = None
    ) -> Iterator[str]:
        """Statements that give the value of the first branch whose condition holds, in `form`."""
        for position, branch in enumerate(branches):
            if not branch.is_open:
                continue
            statement = form.format(self._outcome(branch))
            if flags:
                statement = f"{{ c->finding[{flags[position]}] |= !c->stop; {statement} }}"
            if branch.when is None or settled(branch.when):
                yield statement
                return
            yield f"if ({bare(self.spell(branch.when))})"
            yield f"    {statement}"
        yield form.format("halt(c, MISSING, NOT_COVERED)")

    def _define_series(
        self, name: str, step: int, axis: str, branches: Sequence[ResolvedBranch], about: Sequence[str], slot: int
    ) -> None:
        flags: dict[int, int] = {}
        if any(branch.when and self.is_series(branch.when) for branch in branches):
            flags = {position: self.code.step("") for position in range(len(branches))}
            self.branch_flags |= {(slot, position): flag for position, flag in flags.items()}
        self._define_rows(name, self._cases(branches, "return checked(c, {});", flags))
        body, end = ["double count = -1;"], f"return keep(c, {step}, survey(c, count, {name}_row));"
        for branch in (branch for branch in branches if branch.is_open):
            if branch.when and settled(branch.when) is None and self.is_series(branch.when):
                body += self._counting(branch.when, axis)
                break
            taken = self._counting(branch.formula, axis) if branch.formula else [f"{self._outcome(branch)};"]
            if branch.when is None or settled(branch.when):
                body += taken
                break
            body += [f"if ({bare(self.spell(branch.when))}) {{", *(f"    {line}" for line in (*taken, end)), "}"]
        self._define_step(name, step, [*body, end], about)

    def _counting(self, expr: Expr, axis: str | None) -> list[str]:
        """Statements that read all that each row is sure to read, and set `count` to the number of rows."""
        reads = list(dict.fromkeys(_first_reads(expr)))
        if axis and not any(map(self.is_series, reads)):
            given = (self.plan.named[name] for name in self.route.arguments)
            wholes = (part for part in tree.walk(expr) if is_whole(part))
            others = [*(name_of(node) for node in given), *wholes]
            reads += [other for other in others if type_of(other, self.nodes).axis == axis][:1]
        return [
            f"count = same_count(c, count, {self._step_of(read)}(c));"
            if self.is_series(read)
            else f"{self._step_of(read)}(c);"
            for read in reads
        ]

    def _step_of(self, read: Expr) -> str:
        assert isinstance(read, tree.Name | tree.Search | tree.Call)
        return self.name_of(read.slot) if isinstance(read, tree.Name) else self.whole(read)

    def column(self, expr: Expr) -> Column:
        """A formula as a series in which every row must have a value. A single value counts as one row."""
        if expr not in self._columns:
            axis = type_of(expr, self.nodes).axis
            value, counting = bare(self.spell(expr)), self._counting(expr, axis)
            step = self._step("", self.plan.sources(expr))
            column = self._columns[expr] = Column(f"series_{step}")
            self._define_rows(column.name, [f"return checked(c, {value});"])
            counted = f"complete(c, survey(c, count, {column.rows}), {column.rows})"
            body = [f"double count = {-1 if axis else 1};", *counting, f"return keep(c, {step}, {counted});"]
            self.code.step_names[step] = self._owner
            self._define_step(column.name, step, body, [in_line(expr)])
        return self._columns[expr]

    def whole(self, expr: tree.Search | tree.Call) -> str:
        if expr not in self._wholes:
            step = self._step(self._owner, self.plan.sources(expr))
            name = self._wholes[expr] = f"{expr.method if isinstance(expr, tree.Search) else expr.function}_{step}"
            if isinstance(expr, tree.Search) and self.is_series(expr):
                self._define_unspelled(expr, name, step)
            elif isinstance(expr, tree.Search):
                self._define_search(expr, name, step)
            else:
                self._define_call(expr, name, step)
        return self._wholes[expr]

    def _define_search(self, search: tree.Search, name: str, step: int) -> None:
        setter, path = f"{self.name_of(search.variable.slot)}_set", f"{name}_path"
        body = [f"{setter}(c, point);", f"return {self.spell(search.target)};"]
        self.code.define_function(f"double {path}(Case *c, double point)", body)
        form = _SEARCHES[search.method]
        found = self.in_order((search.low, search.high), lambda ends: form.format(path, *map(bare, ends)))
        body = [f"const double found = {found};", f"{setter}(c, NAN);", f"return keep(c, {step}, found);"]
        self._define_step(name, step, body, [in_line(search)])

    def _define_call(self, call: tree.Call, name: str, step: int) -> None:
        function, about = FUNCTIONS[call.function], [in_line(call)]
        if function.code is None:
            self._define_unspelled(call, name, step)
            return
        columns = [self.column(argument) for argument in call.arguments]
        if function.code_row:
            self._define_rows(name, [f"return {function.code_row.format(*columns)};"])
        reads = [f"{column.count};" for column in columns]
        self._define_step(name, step, [*reads, f"return keep(c, {step}, {function.code.format(*columns)});"], about)

    def _define_unspelled(self, expr: tree.Search | tree.Call, name: str, step: int) -> None:
        """A kernel, or a search in each row of a series. A route on which it could run is refused."""
        refusal = self._refusal(expr) if all(map(self._may_have_value, tree.children(expr))) else None
        self._define_rows(name, ["return 0;"])
        body = [f"return keep(c, {step}, halt(c, MISSING, NOT_COVERED));"]
        self._define_step(name, step, body, [in_line(expr)], refusal)

    def _may_have_value(self, argument: Expr) -> bool:
        """Whether a kernel's argument can have a value. With no history given, a kernel is merely missing."""
        if isinstance(argument, tree.Lambda):
            return True
        return all(self.nodes[name.slot].possible for name in _first_names(argument))

    def _refusal(self, call: tree.Search | tree.Call) -> Fault:
        given = self.plan.given_behind(self.plan.sources(call))
        if histories := [name for name in given if self.plan.named[name].type.axis]:
            return fault(None, "export.history", names=histories)
        return fault(
            self._owner, "export.no-spelling", name=call.function if isinstance(call, tree.Call) else call.method
        )

    def look_up(self, lookup: tree.Lookup, keys: Sequence[str]) -> str:
        table = table_of(lookup)
        if table not in self._tables:
            self._tables[table] = f"{identifier(table.name)}_table{len(self._tables) + 1}"
            self._define_row_finder(table)
        row = f"{self._tables[table]}_row({', '.join(map(bare, keys))})"
        no_row = "NO_VALUE, NO_SUCH_VALUE"
        if table.is_required:
            no_row = f"INVALID, {self.code.reason(Message('export.lacks-row', table.title))}"
        return f"cell_in(c, {self._table_column(table, lookup.column)}, {row}, {no_row})"

    def _table_column(self, table: LookupTable, column: str) -> str:
        rows, words = table.rows_with(self.route.sections), self.code.words
        cells = (bare(self.literal(row.cells[column])) if column in row.cells else "NAN" for row in rows)
        name = f"{self._tables[table]}_{identifier(column)}_cells"
        return self.code.define_array(name, cells, [f"{words.show(table.title)}: {column}"])

    def _define_row_finder(self, table: LookupTable) -> None:
        rows, tests = table.rows_with(self.route.sections), []
        for test in table.tests:
            key, cell = f"key{test.key}", f"{self._table_column(table, test.column)}[row]"
            is_text = table.types[test.column].sort == "text"
            tests.append(
                f"{key} == {cell}" if is_text else f"{RELATIONS[test.operator]}({key}, {cell}, {KEY_TOLERANCE})"
            )
        keys = ", ".join(f"double key{key}" for key in range(len(table.key_types)))
        body = [f"for (int row = 0; row < {len(rows)}; row++) {{", f"    if ({' && '.join(tests)}) return row;", "}"]
        about = [self.code.words.show(table.title), self.clauses(key for row in rows for key in row.cite)]
        self.code.define_function(f"int {self._tables[table]}_row({keys})", [*body, "return -1;"], about)


def _inward(given: str, quantity: Quantity) -> str:
    """An input in the engine's units, rounded as `Scale.inward` rounds it."""
    scale = scale_in(quantity.unit)
    if scale.offset:
        return f"round_to(c, ({given} - {number(scale.offset)}) * {number(scale.factor)}, 10)"
    if scale.factor == 1:
        return given
    product = f"{given} * {number(scale.factor)}"
    return product if scale.factor == math.pi / 180 else f"tidy({product})"


def _slots_named(formula: Expr | None) -> Iterator[int]:
    for part in tree.walk(formula) if formula else ():
        if isinstance(part, tree.Name):
            yield part.slot
        elif isinstance(part, tree.Search):
            yield part.variable.slot
        elif isinstance(part, tree.Predicate) and part.question == "used":
            yield from (name.slot for name in part.names)


def _first_reads(expr: Expr) -> Iterator[Expr]:
    """The names, searches and functions of whole series that a formula reads whatever their values, in order."""
    if isinstance(expr, tree.Name) or is_whole(expr):
        yield expr
    elif not isinstance(expr, tree.Predicate | tree.Lambda) and settled(expr) is None:
        parts = [part for part in tree.children(expr) if settled(part) is None]
        for part in parts[:1] if isinstance(expr, tree.Logic) else parts:
            yield from _first_reads(part)


def _first_names(expr: Expr) -> Iterator[tree.Name]:
    for read in _first_reads(expr):
        if isinstance(read, tree.Name):
            yield read
        else:
            yield from (name for part in tree.children(read) for name in _first_names(part))
