"""Public instances, and how far a rule's makespan is above the best that is known.

Their folder holds Taillard's flow shops, such as ``tai20_5.txt``. Its folder ``jobshop`` holds his
job shops ``ta01.txt`` to ``ta80.txt``, Brandimarte's ``mk01.txt`` to ``mk10.txt``, and
``makespans.csv`` with the columns ``instance`` and ``best_known``.
"""

import csv
import re
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from shopfloor_sim import read_orders, simulate

FLOW_SHOPS = ("tai20_5", "tai20_20", "tai50_10", "tai100_20")

Instance = tuple[Path, int | None, float]
"""A file, the instance's number in it, and its best known makespan."""


def makespan_gaps(folder: Path, rules: Sequence[str], pool: Executor) -> dict[str, NDArray]:
    """For each set of instances: a row for each instance, and a column for each rule."""
    with (folder / "jobshop" / "makespans.csv").open(newline="") as file:
        best = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    sets = {
        title: [
            (folder / "jobshop" / f"{name}.txt", None, makespan)
            for name, makespan in best.items()
            if name.startswith(prefix)
        ]
        for title, prefix in (("Taillard's job shops", "ta"), ("Brandimarte's shops", "mk"))
    }
    files = [folder / f"{name}.txt" for name in FLOW_SHOPS]
    sets["Taillard's flow shops"] = [each for file in files for each in _flow_shops(file)]
    return {title: np.array([*pool.map(partial(_gaps, rules), own)]) for title, own in sets.items()}


def _flow_shops(file: Path) -> list[Instance]:
    """Each begins with its jobs, machines, seed, upper bound and lower bound."""
    bounds = re.findall(r"lower bound *:\s+\d+\s+\d+\s+\d+\s+(\d+)", file.read_text())
    return [(file, number, float(bound)) for number, bound in enumerate(bounds, start=1)]


def _gaps(rules: Sequence[str], instance: Instance) -> list[float]:
    file, number, best = instance
    orders = read_orders(file, instance=number)
    return [simulate(None, rule, orders=orders).makespan / best - 1 for rule in rules]
