"""Figures, dates and names as the verdicts and tables write them."""

from collections.abc import Iterable, Iterator, Sequence
from math import floor, inf, isfinite, log10
from typing import Any

from dispatcher._for_simulator import SECONDS_IN, Shop, known_unit, shortened
from shopfloor_sim._experiment.estimates import Estimate

_DIGITS = 4
_MOST_DECIMALS = 9


def figure(value: float, scale: float | None = None, sign: str = "") -> str:
    """With the decimals that give ``scale`` four digits, so that a column lines up."""
    size = abs(value if scale is None else scale)
    if not isfinite(value):
        return "infinite"
    decimals = max(0, _DIGITS - 1 - floor(log10(size))) if 0 < size < inf else 0
    if decimals > _MOST_DECIMALS:
        return f"{value:{sign}.{_DIGITS}g}"
    text = f"{value:{sign}z,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if scale is None and decimals else text


def count(mean: float, scale: float) -> str:
    """A mean of counts, with a decimal only where that says something."""
    return f"{mean:,.1f}".removesuffix(".0") if scale < 100 else f"{mean:,.0f}"


def interval(estimate: Estimate, scale: float, sign: str = "") -> str:
    mean = figure(estimate.mean, scale, sign)
    if estimate.margin is None or estimate.high is None:
        return mean
    if estimate.mean - estimate.margin < estimate.least:
        return f"{mean} ({figure(estimate.least)} to {figure(estimate.high, scale)})"
    return f"{mean} ± {figure(estimate.margin, scale)}"


def percent(share: float) -> str:
    """For a sentence: small shares get a decimal."""
    return f"{share:.0%}" if abs(share) >= 0.0995 else f"{share:z.1%}"


def duration(value: float, unit: str | None) -> str:
    return f"{figure(value)} {shortened(unit)}" if unit else figure(value)


def in_unit(unit: str | None) -> str:
    """To end a title."""
    return f", in {shortened(unit)}" if unit else ""


def per_hour(unit: str | None) -> float | None:
    """What turns a throughput into jobs an hour, where that is easier to read."""
    known = known_unit(unit)
    return SECONDS_IN["h"] / SECONDS_IN[known] if known in ("s", "min") else None


def rate_unit(unit: str | None) -> str:
    """Of a throughput that has been multiplied by any ``per_hour``."""
    return "jobs an hour" if per_hour(unit) else f"jobs per {shortened(unit or 'time unit')}"


def rate(throughput: float, unit: str | None) -> str:
    text = f"{figure(throughput)} jobs per {shortened(unit or 'time unit')}"
    factor = per_hour(unit)
    return f"{text} ({figure(throughput * factor)} an hour)" if factor else text


def series(names: Iterable[str], last: str = "and") -> str:
    """As in "spt, srpt and fifo"."""
    *others, final = names
    return f"{', '.join(others)} {last} {final}" if others else final


def limit_name(limit: int | None) -> str:
    return "none" if limit is None else str(limit)


def calendar_notes(shop: Shop) -> Iterator[str]:
    """How the shifts and the estimate errors were read."""
    *own, whole = [each._described() for each in shop._calendars()] or [""]
    if whole:
        yield f"The shop works {whole}."
    for text, names in _by_value(shop, own, whole):
        yield f"The hours of {names} are {text}."
    error, errors = shop.estimate_error or 0.0, [s.estimate_error for s in shop.stations]
    exceptions = [f"{e:.0%} at {names}" for e, names in _by_value(shop, errors, error)]
    if error or exceptions:
        own = [series(exceptions)] if exceptions else []
        strays = ", but by ".join([f"{error:.0%}"] * bool(error) + own)
        yield f"True times stray from the planned ones by {strays}. Rules see only the plan."


def _by_value(shop: Shop, values: Sequence[Any], usual: Any) -> Iterator[tuple[Any, str]]:
    """Each value that is not the usual one, and the stations that have it."""
    names: dict[Any, list[str]] = {}
    for station, value in zip(shop.stations, values, strict=False):
        if value not in (None, usual):
            names.setdefault(value, []).append(f'"{shortened(station.name)}"')
    return ((value, series(own)) for value, own in names.items())
