"""Jobs kept sorted in a treap: a search tree that random weights keep shallow.

A tree is known by its root, and its nodes are the jobs' rows of ``entries``. No path is longer than
that table, which bounds every loop.
"""

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.records import Records
from shopfloor_sim._engine.state import NONE, Entry

BEFORE, AFTER = 0, 1


@compiled
def first_after(
    entries: Records[Entry], root: int, rank: float, since: float, family: float, key: float
) -> int:
    """The first job that sorts after all those with these values, or NONE."""
    found, node = NONE, root
    for _ in range(len(entries)):
        if node == NONE:
            break
        entry = entries[node]
        if (entry.rank, entry.since, entry.family, entry.key) > (rank, since, family, key):
            found, node = node, entry.children[BEFORE]
        else:
            node = entry.children[AFTER]
    return found


@compiled
def add_sorted(entries: Records[Entry], root: int, job: int) -> int:
    """Return the new root."""
    entry = entries[job]
    entry.weight = scrambled(entry.turn)
    parent, side, node = _descend(entries, root, job)
    root = _hang(entries, root, parent, side, job)
    # What was in its place is split in two. Each half grows at the end that faces the job.
    lower, lower_side, upper, upper_side = job, BEFORE, job, AFTER
    for _ in range(len(entries)):
        if node == NONE:
            break
        if _side(entry, entries[node]) == AFTER:
            entries[lower].children[lower_side] = node
            lower, lower_side, node = node, AFTER, entries[node].children[AFTER]
        else:
            entries[upper].children[upper_side] = node
            upper, upper_side, node = node, BEFORE, entries[node].children[BEFORE]
    entries[lower].children[lower_side] = entries[upper].children[upper_side] = NONE
    return root


@compiled
def remove_sorted(entries: Records[Entry], root: int, job: int) -> int:
    """Return the new root."""
    parent, side, _ = _descend(entries, root, job)
    lower, upper = entries[job].children[BEFORE], entries[job].children[AFTER]
    for _ in range(len(entries)):
        if lower == NONE or upper == NONE:
            break
        if entries[lower].weight > entries[upper].weight:
            root = _hang(entries, root, parent, side, lower)
            parent, side, lower = lower, AFTER, entries[lower].children[AFTER]
        else:
            root = _hang(entries, root, parent, side, upper)
            parent, side, upper = upper, BEFORE, entries[upper].children[BEFORE]
    return _hang(entries, root, parent, side, upper if lower == NONE else lower)


@compiled
def _descend(entries: Records[Entry], root: int, job: int) -> tuple[int, int, int]:
    """Where the job belongs: under which parent, on which side, and what hangs there now."""
    parent, side, node = NONE, BEFORE, root
    for _ in range(len(entries)):
        if (node == NONE) | (node == job) or entries[node].weight < entries[job].weight:
            break
        parent, side = node, _side(entries[job], entries[node])
        node = entries[parent].children[side]
    return parent, side, node


@compiled
def _hang(entries: Records[Entry], root: int, parent: int, side: int, child: int) -> int:
    """Return the root, which is the child if there is no parent."""
    if parent == NONE:
        return child
    entries[parent].children[side] = child
    return root


@compiled
def _side(entry: Entry, other: Entry) -> int:
    mine = entry.rank, entry.since, entry.family, entry.key, entry.turn
    theirs = other.rank, other.since, other.family, other.key, other.turn
    return BEFORE if mine < theirs else AFTER


@compiled
def scrambled(number: int) -> int:
    """32 bits that look random. No product here passes 63 bits."""
    value = int(number) & 0x7FFFFFFF
    value = (value ^ (value >> 16)) * 0x45D9F3B & 0xFFFFFFFF
    value = (value ^ (value >> 16)) * 0x45D9F3B & 0xFFFFFFFF
    return value ^ (value >> 16)
