"""The formula language: its tree, parser, types and general functions."""

from .signatures import BadArgument, Curve, FormulaError, Function, NoValue, Type, plain_numbers, same_axis, typed
from .symbols import Glyph, Symbol, parse_symbol, plain_symbol
from .syntax import RESERVED, in_line, is_negative, needs_brackets, parse, to_text
from .tree import ORDERINGS, PREDICATES, ROUND_OFF, SEARCHES, Expr
