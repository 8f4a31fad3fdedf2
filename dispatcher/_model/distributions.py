"""Distributions of times, as data. The simulator draws from them."""

from math import gamma
from statistics import NormalDist, fmean
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from dispatcher._model.base import Model
from dispatcher._model.fields import Count, PositiveTime, Shape, Time
from dispatcher._model.limits import MAX_OBSERVED_VALUES
from dispatcher._text import shortened, suggest


class _Distribution(Model):
    @model_serializer(mode="wrap")
    def _with_its_name(self, dump: SerializerFunctionWrapHandler) -> Any:
        """The name is a default, but a dump that leaves out defaults cannot be read without it."""
        return {"distribution": type(self).model_fields["distribution"].default, **dump(self)}


class Constant(_Distribution):
    """Always the same time."""

    distribution: Literal["constant"] = "constant"
    value: Time

    def average(self) -> float:
        return self.value


class _Bounded(_Distribution):
    low: Time
    high: Time

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low > self.high:
            raise ValueError(f"has low ({self.low:g}) above high ({self.high:g})")
        return self

    def average(self) -> float:
        return (self.low + self.high) / 2


class Uniform(_Bounded):
    """Any time from low to high."""

    distribution: Literal["uniform"] = "uniform"


class DiscreteUniform(_Bounded):
    """A whole number from low to high, both included."""

    distribution: Literal["discrete_uniform"] = "discrete_uniform"
    low: Count
    high: Count


class Triangular(_Bounded):
    """A time from low to high, most often near mode."""

    distribution: Literal["triangular"] = "triangular"
    mode: Time

    @model_validator(mode="after")
    def _mode_within(self) -> Self:
        if not self.low <= self.mode <= self.high:
            raise ValueError(f"has mode ({self.mode:g}) outside low to high")
        return self

    def average(self) -> float:
        return (self.low + self.mode + self.high) / 3


class _WithMean(_Distribution):
    mean: PositiveTime

    def average(self) -> float:
        return self.mean


class Exponential(_WithMean):
    """The time between events that happen at random."""

    distribution: Literal["exponential"] = "exponential"


class _WithSpread(_WithMean):
    sd: Time

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        if self.sd > 100 * self.mean:
            raise ValueError(f"has sd ({self.sd:g}) above 100 times its mean ({self.mean:g})")
        return self


class Lognormal(_WithSpread):
    """Skewed times. ``mean`` and ``sd`` are of the times themselves, not of their logarithm."""

    distribution: Literal["lognormal"] = "lognormal"


class Gamma(_WithSpread):
    """Skewed times with this mean and standard deviation."""

    distribution: Literal["gamma"] = "gamma"


class Normal(_WithSpread):
    """The bell curve, cut off at 0: a time below 0 is drawn again, which raises the true mean."""

    distribution: Literal["normal"] = "normal"

    def average(self) -> float:
        if 10 * self.sd < self.mean:  # what is cut off is too little to round to
            return self.mean
        curve, spread = NormalDist(), self.mean / self.sd
        return self.mean + self.sd * curve.pdf(spread) / curve.cdf(spread)


class Weibull(_Distribution):
    """Times to failure, most often. A shape above 1 means wear, and 1 is the exponential."""

    distribution: Literal["weibull"] = "weibull"
    shape: Shape
    scale: PositiveTime

    def average(self) -> float:
        return self.scale * gamma(1 + 1 / self.shape)


class Observed(_Distribution):
    """One of these measured times, each as likely as the next."""

    distribution: Literal["observed"] = "observed"
    values: list[Time] = Field(min_length=1, max_length=MAX_OBSERVED_VALUES, fail_fast=True)

    def average(self) -> float:
        return fmean(self.values)


AnyDistribution = (
    Constant
    | Uniform
    | DiscreteUniform
    | Exponential
    | Triangular
    | Lognormal
    | Gamma
    | Normal
    | Weibull
    | Observed
)
_NAMES = [kind.model_fields["distribution"].default for kind in AnyDistribution.__args__]


def _tagged(value: Any) -> Any:
    """Read a bare number as a constant, and say what is wrong with a distribution's name."""
    if isinstance(value, Model):
        return value
    if not isinstance(value, dict):
        return {"distribution": "constant", "value": value}
    name = value.get("distribution")
    if not isinstance(name, str):
        raise ValueError(f'needs the key "distribution", one of: {", ".join(_NAMES)}')
    tidy = name.strip().lower()
    if tidy not in _NAMES:
        raise ValueError(
            f'has the unknown distribution "{shortened(name)}". {suggest(name, _NAMES)}'
        )
    return {**value, "distribution": tidy}


_Tagged = Annotated[AnyDistribution, Field(discriminator="distribution")]
Distribution = Annotated[_Tagged, BeforeValidator(_tagged, json_schema_input_type=_Tagged | Time)]
