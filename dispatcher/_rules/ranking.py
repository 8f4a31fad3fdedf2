"""Sorting by several scores, where values that differ by rounding alone count as equal."""

from collections.abc import Sequence

from dispatcher._model.rounding import ties

Keys = tuple[float, ...]


def rank(rows: Sequence[Keys], scales: Keys) -> tuple[list[int], int | None]:
    """The places of the rows, lowest first, and the level at which the first two part.

    Rows that tie throughout keep their order, and then the level is ``None``.
    """
    order = sorted(range(len(rows)), key=rows.__getitem__)
    if _has_near_ties(rows, order, scales):
        return _rank_level_by_level(rows, scales)
    if len(order) > 1:
        first, second = rows[order[0]], rows[order[1]]
        for level, value in enumerate(first):
            if value != second[level]:
                return order, level
    return order, None


def _has_near_ties(rows: Sequence[Keys], order: list[int], scales: Keys) -> bool:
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


def _rank_level_by_level(rows: Sequence[Keys], scales: Keys) -> tuple[list[int], int | None]:
    groups = [list(range(len(rows)))]
    parted_at = None
    for level, scale in enumerate(scales):
        values = [row[level] for row in rows]
        groups = [part for group in groups for part in _split(group, values, scale)]
        if parted_at is None and len(groups[0]) == 1:
            parted_at = level
    return [place for group in groups for place in sorted(group)], parted_at


def _split(group: list[int], values: list[float], scale: float) -> list[list[int]]:
    """Part the places into those that tie with the least value, then with the least of the rest.

    Nearness is not transitive. Measuring from a part's least value keeps the order one fixed
    order, and stops a chain of near values from growing into one tie.
    """
    if len(group) == 1:
        return [group]
    parts: list[list[int]] = []
    for place in sorted(group, key=values.__getitem__):
        if parts and ties(values[parts[-1][0]], values[place], scale):
            parts[-1].append(place)
        else:
            parts.append([place])
    return parts
