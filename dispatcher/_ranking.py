"""Sorting by several scores, where values that differ by rounding alone count as equal."""

from collections.abc import Sequence

from dispatcher._times import ties

Row = tuple[float, ...]


def rank(rows: Sequence[Row], scales: Row) -> tuple[list[int], int | None]:
    """The places of the rows, lowest first, and the level at which the first two part.

    Rows that tie throughout keep their order, and then the level is ``None``.
    """
    order = sorted(range(len(rows)), key=rows.__getitem__)
    if _has_near_ties(rows, order, scales):
        rows = _with_ties_made_exact(rows, scales)
        order = sorted(range(len(rows)), key=rows.__getitem__)
    if len(order) > 1:
        first, second = rows[order[0]], rows[order[1]]
        for level, value in enumerate(first):
            if value != second[level]:
                return order, level
    return order, None


def _has_near_ties(rows: Sequence[Row], order: list[int], scales: Row) -> bool:
    before = rows[order[0]]
    for place in order:
        row = rows[place]
        if row != before:
            level = 0
            while row[level] == before[level]:
                level += 1
            if ties(before[level], row[level], scales[level]):
                return True
            before = row
    return False


def _with_ties_made_exact(rows: Sequence[Row], scales: Row) -> list[Row]:
    """Give each value the least value that it ties with, among rows that have tied so far.

    Nearness is not transitive. Measuring from a group's least value keeps the order one fixed
    order, and stops a chain of near values from growing into one tie.
    """
    exact: list[Row] = [()] * len(rows)
    for level, scale in enumerate(scales):
        group, least = None, 0.0
        entries = sorted((exact[place], row[level], place) for place, row in enumerate(rows))
        for earlier, value, place in entries:
            if earlier != group or not ties(least, value, scale):
                group, least = earlier, value
            exact[place] = (*earlier, least)
    return exact
