"""What the simulator may use of this package's private parts. It loads nothing heavy.

The simulator's other ways in are the public names, ``_cli/common.py``, and the modules that need
numpy: ``_model/orders.py``, ``_model/timetable.py`` and ``_reading/tables/read.py``.
"""

from dispatcher._deciding.precedence import (
    NOT_EXPEDITED,
    PRECEDENCE_SCALES,
    may_start,
    precedence,
    rank_by_precedence,
)
from dispatcher._errors import require_extra
from dispatcher._files import Record, check_outputs, replacing, write_rows
from dispatcher._model import distributions
from dispatcher._model.calendar import (
    FIRST_YEAR,
    LAST_YEAR,
    Calendar,
    date_after,
    day_and_time,
    in_zone,
    moment_in,
    zone_of,
)
from dispatcher._model.clocks import Clocks
from dispatcher._model.compilable import COMPILABLE
from dispatcher._model.distributions import Constant, DiscreteUniform, Exponential
from dispatcher._model.floor import Floor
from dispatcher._model.jams import MOVING, STUCK, find_circle
from dispatcher._model.job import JobFacts
from dispatcher._model.limits import (
    MAX_CLOSED_PERIODS,
    MAX_COUNT,
    MAX_PARALLEL_MACHINES,
    MAX_STATIONS,
    MAX_TIME,
)
from dispatcher._model.line import LINE_EXAMPLE
from dispatcher._model.products import Demand, Product
from dispatcher._model.rounding import ROUNDING, SAME_INSTANT, excess, ties
from dispatcher._model.route import alternatives_of
from dispatcher._model.routing import best_prospect, has_room, room_in, start_and_end, starts_in
from dispatcher._model.shifts import DAY_NAMES
from dispatcher._model.shop import Shop, Station, breakdown_faults, estimate_errors
from dispatcher._model.station import (
    Arrivals,
    StationLayout,
    line_faults,
    setup_between,
    setup_faults,
)
from dispatcher._model.units import SECONDS_IN
from dispatcher._model.view import (
    AT_HAND,
    NextStation,
    can_hand_over,
    comes_in,
    is_reserved,
    next_station,
    seen_from,
    work_of,
)
from dispatcher._model.working_time import (
    ALWAYS_OPEN,
    ClosedPeriod,
    Hours,
    Stretch,
    last_stretch,
    left_before,
    on_my_clock,
    time_after,
    worked_by,
    working_time,
)
from dispatcher._reading.json import read_json
from dispatcher._reading.shop_file import read_shop
from dispatcher._reading.snapshots import read_snapshot
from dispatcher._reading.tables.options import flag
from dispatcher._reading.words.cldr import known_unit
from dispatcher._rules.balanced.costs import (
    JOBS_IN_SIGHT,
    STEPS_IN_SIGHT,
    Outlook,
    fullness,
    holds_orders,
    score_balanced,
)
from dispatcher._rules.balanced.rule import Balanced
from dispatcher._rules.balanced.tuned import AIMS
from dispatcher._rules.balanced.weights import Weights, weights_for
from dispatcher._rules.base import Scorer
from dispatcher._rules.frame import BuiltIn, Choice, Onward, Triple, onward_to
from dispatcher._rules.lookahead import HEAVY_SETUPS
from dispatcher._rules.registry import (
    BUILT_IN,
    DEFAULT_RULE,
    RuleLike,
    find_rule,
    gives_way,
    load_rule,
)
from dispatcher._text import (
    counted,
    how_to_install,
    name_key,
    number,
    printable,
    shortened,
    suggest,
)
