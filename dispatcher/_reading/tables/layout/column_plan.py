"""Which column holds what. Every column is used, or left out with a note, or refused."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from dispatcher._errors import InputError
from dispatcher._reading.tables.cells import is_words
from dispatcher._reading.tables.column_roles import LEFT_OUT_IF_EMPTY, Role, is_setup, key, meaning
from dispatcher._reading.tables.options import ReadOptions, list_items
from dispatcher._reading.tables.refusals import column_letter, not_among, quoted
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.dates import is_date

# For these the best heading wins. For the rest, two columns are a question for the user.
_RANKED = (Role.JOB, Role.STATION, Role.TIME, Role.STEP)
_ASKED = "as asked"


@dataclass
class ColumnPlan:
    """The use of each column. ``plan_by_headings`` begins it, and ``finish_plan`` ends it.

    In the long layout there is a station column and no ``stations``.
    """

    roles: dict[Role, Column] = field(default_factory=dict)
    stations: list[Column] = field(default_factory=list)
    undecided: list[Column] = field(default_factory=list)
    left_out: dict[Column, str] = field(default_factory=dict)

    @property
    def is_long(self) -> bool:
        return Role.STATION in self.roles

    @property
    def passed_over(self) -> list[Column]:
        """The columns that are left out though nobody asked for that."""
        return [column for column, why in self.left_out.items() if why != _ASKED]


def plan_by_headings(columns: Sequence[Column], options: ReadOptions) -> ColumnPlan:
    """Settle what the options and the headings can."""
    plan = ColumnPlan()
    for name in list_items(options.ignore_columns):
        plan.left_out.update(dict.fromkeys(_find(name, columns, "--ignore-columns"), _ASKED))
    columns = [column for column in columns if column not in plan.left_out]
    for role, given, flag in (
        (Role.JOB, options.job_column, "--job-column"),
        (Role.RELEASE, options.release_column, "--release-column"),
        (Role.DUE, options.due_column, "--due-column"),
    ):
        if given is not None:
            plan.roles[role] = _find(given, columns, flag)[0]
            columns.remove(plan.roles[role])
    asked = set(plan.roles)
    is_long = {Role.STATION, Role.TIME} <= {meaning(column.heading)[0] for column in columns}
    if not is_long:
        for name in list_items(options.stations):
            plan.stations.append(_find(name, columns, "--stations")[0])
            columns.remove(plan.stations[-1])
    for column in sorted(columns, key=lambda column: meaning(column.heading)[1]):
        _assign(column, plan, asked, is_long)
    plan.undecided.sort(key=lambda column: column.index)
    return plan


def _find(name: str, columns: Sequence[Column], flag: str) -> list[Column]:
    """The columns with this heading or, failing that, this letter."""
    found = (
        [column for column in columns if name in (column.heading, column.name)]
        or [column for column in columns if key(name) in (key(column.heading), key(column.name))]
        or [column for column in columns if name.upper() == column_letter(column.index)]
    )
    if not found or not name:
        headings = [column.heading for column in columns if column.heading]
        raise InputError(f"{flag}: {not_among(name, headings, 'unused column')}")
    return found


def _assign(column: Column, plan: ColumnPlan, asked: set[Role], is_long: bool) -> None:
    role = meaning(column.heading)[0]
    if role is None or (role in (Role.STATION, Role.TIME) and not is_long):
        plan.undecided.append(column)
    elif role is Role.TOTAL:
        plan.left_out[column] = "it is a total"
    elif role is Role.OTHER or (role is Role.STEP and not is_long):
        plan.left_out[column] = "its heading is not a station's (if it is one, give --stations)"
    elif role not in plan.roles:
        plan.roles[role] = column
    elif role in asked or (
        role in _RANKED and key(column.heading) != key(plan.roles[role].heading)
    ):
        plan.left_out[column] = f"the {role.value} is in {plan.roles[role]}"
    else:
        raise InputError(
            f"Both {plan.roles[role]} and {column} could hold the {role.value}. "
            "Leave one out with --ignore-columns."
        )


def finish_plan(plan: ColumnPlan, table: Table) -> None:
    """Settle the rest by what the columns hold, and note the outcome."""
    for role in LEFT_OUT_IF_EMPTY:
        if role in plan.roles and table.blank(plan.roles[role]).all():
            plan.left_out[plan.roles.pop(role)] = "it is empty"
    if plan.is_long and Role.STEP not in plan.roles:
        _find_steps(plan, table)
    undecided = [c for c in plan.undecided if c.heading or not table.blank(c).all()]
    if Role.JOB not in plan.roles:
        _find_job(plan, table, undecided)
    for column in undecided:
        if why := _why_no_station(column, plan, table):
            plan.left_out[column] = why
        else:
            plan.stations.append(column)
    if not plan.is_long:
        _check_stations(plan)
    for column in sorted(plan.left_out, key=lambda column: column.index):
        table.notes.append(f"Left out {column}: {plan.left_out[column]}.")
    for role, column in plan.roles.items():
        if key(column.heading) != role.name.lower():
            table.notes.append(f"The {role.value} is in {column}.")


def _find_steps(plan: ColumnPlan, table: Table) -> None:
    """Beside a column of machines, one of operations numbered 10, 20, ... gives the route."""
    for column, why in plan.left_out.items():
        is_spare = meaning(column.heading)[0] is Role.STATION and why != _ASKED
        if is_spare and all(map(str.isdecimal, table.texts(column))):
            plan.roles[Role.STEP] = column
            del plan.left_out[column]
            return


def _holds_words(table: Table, column: Column) -> bool:
    """Whether most of a column is words, and none of it a plain number."""
    words = filled = 0
    for text in table.filled(column):
        if text.replace(".", "").replace(",", "").isdigit():
            return False
        filled += 1
        words += is_words(text)
        if filled > 1000 and not words:
            return False
    return 2 * words > filled


def _find_job(plan: ColumnPlan, table: Table, undecided: list[Column]) -> None:
    """With no usual heading, the names are in the first column, if it alone could hold them."""
    if plan.stations:
        table.notes.append("No column names the jobs, so they are numbered from 1.")
        return
    first = undecided[0] if undecided else None
    if first and meaning(first.heading)[0] is Role.STATION:
        raise InputError(
            f"The rows seem to be stations, going by {first}. An order list has one row a job: "
            "copy the table and paste it transposed."
        )
    worded = [column for column in undecided if _holds_words(table, column)]
    # It must be the only column of words or, where there is none, have no heading.
    if first is None or (worded != [first] and (worded or first.heading)):
        raise InputError(
            "No column is headed job, order or the like, so this may not be an order list. "
            "If it is, give --job-column; if the jobs have no names, give --stations."
        )
    plan.roles[Role.JOB] = undecided.pop(0)


def _why_no_station(column: Column, plan: ColumnPlan, table: Table) -> str | None:
    """Why a column is left out, or None if it is a station. A doubtful one is refused."""
    role = meaning(column.heading)[0]
    if table.options.stations and not plan.is_long:
        return "it is not among --stations"
    if role is Role.STATION and _holds_words(table, column):
        raise InputError(
            f"There are stations in {column}, but no column is headed time or duration. "
            "Rename the column of times, or leave this one out with --ignore-columns."
        )
    # One row cannot show whether a word is a remark or a slip.
    if (len(table) > 1 or not column.heading) and _holds_words(table, column):
        return "it holds text, not times"
    row = int(table.blank(column).argmin())
    if not column.heading:
        if column.index == 0:
            return "it has no heading"
        raise table.refusal(
            row,
            column,
            "is in a column with no heading. Name the column, or look for a stray delimiter "
            f"in that row, or give --ignore-columns {column_letter(column.index)}.",
        )
    if plan.is_long:
        return "only the job, station and time are needed"
    if all(map(is_date, table.filled(column))) and not table.blank(column).all():
        if Role.RELEASE in plan.roles and Role.DUE in plan.roles:
            return "it holds dates, not times"
        raise table.refusal(
            row,
            column,
            "is a date, where a station needs a duration. "
            "Name the column in --release-column, --due-column or --ignore-columns.",
        )
    if is_setup(column.heading):
        raise InputError(
            f"There seem to be setup times in {column}, and an order list takes none: add them to "
            "the processing times, or give setup_time in a shop file. Leave the column out with "
            f"--ignore-columns {column.as_argument}; if it is a station, give --stations."
        )
    return None


def _check_stations(plan: ColumnPlan) -> None:
    if not plan.stations:
        raise InputError(
            "No column holds processing times. Give each station a column, or use the columns "
            "job, station and time. If the cells were not told apart, give --delimiter."
        )
    seen: dict[str, Column] = {}
    for column in plan.stations:
        if (twin := seen.setdefault(column.name.casefold(), column)) is not column:
            raise InputError(
                f"Both {twin} and {column} are the station {quoted(column.name)}. Rename one."
            )
