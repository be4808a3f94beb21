"""Numbers from a resolved graph: for one case, along a series, or for many cases at once."""

from .array_frame import decode
from .array_outcome import FAIL, NO_VERDICT, PASS, VERDICT_CODES, Mask, Outcomes
from .case import PROJECT_FIELDS, Case, FileSeries, InputFile, read_input
from .frame import Frame, Rows, SolvedSearches, finds_nothing
from .outcome import Outcome, Verdict, state_of
from .portable_rules import PortableRules
from .program import is_whole
from .runner import Catalogue, Runner, catalogue
from .scalar_frame import Missing, Null, Refused, Stop
from .search_methods import OPEN_END
from .shared_searches import side_by_side
from .usage import Need, decided, parts_read_in, possible_branches
