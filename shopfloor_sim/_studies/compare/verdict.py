"""The advice in sentences that a manager can follow: the rule, its gain, and its price."""

from collections.abc import Iterable, Iterator, Sequence

from dispatcher._for_simulator import counted, shortened
from shopfloor_sim._experiment.estimates import change, rounded
from shopfloor_sim._experiment.outcome import Outcome, by_mean
from shopfloor_sim._output.wording import duration, figure, percent, rate, series
from shopfloor_sim._studies.compare.advice import A_LITTLE_OFF, Advice
from shopfloor_sim._studies.compare.choosing import (
    MEASURE_OF,
    amount_of,
    beats,
    choose,
    complexity,
    is_large,
    puts_out_more,
)

_NOUNS = {
    "mean_wait": "the mean wait",
    "mean_tardiness": "the mean tardiness",
    "makespan": "the time until all orders are done",
}
_ORDERS_NAMED = 3
_AS_LONG = 1.25  # a longest wait is one job's, and varies much
_WORTH_A_MENTION = 0.001


def advice_sentences(advice: Advice, everyone: Sequence[Outcome]) -> Iterator[str]:
    yield _headline(advice, everyone)
    yield from _rivals(advice)
    yield from _check(advice, everyone)
    if advice.chosen is not advice.current:
        yield from _price(advice, everyone)
    yield from _other_aims(advice, everyone)
    yield from _lateness(advice)


def overload_sentences(fastest: Outcome) -> Iterator[str]:
    noun, unit = fastest.setting.scenario.noun, fastest.setting.time_unit
    yield f"The {noun} cannot keep up with its arrivals, so no rule can be judged by waiting."
    most = rate(fastest.means["throughput"], unit)
    yield f"The most that it puts out is {most}, under {_name(fastest)}."


def bottleneck_sentence(outcome: Outcome) -> str:
    busiest = outcome.bottleneck
    blocking = {name: rounded(outcome.of_shift_time(name, "blocked")) for name in outcome.stations}
    time = "its shift time" if outcome.setting.scenario.ever_closes else "the time"
    most = max(blocking, key=blocking.__getitem__)
    text = f'The bottleneck is "{shortened(busiest)}", '
    text += f"busy {percent(outcome.busy(busiest))} of {time}."
    if blocking[most] > _WORTH_A_MENTION:
        text += f' "{shortened(most)}" is blocked most: {percent(blocking[most])} of {time}.'
    return text


def _headline(advice: Advice, everyone: Sequence[Outcome]) -> str:
    chosen, current, measure = advice.chosen, advice.current, advice.measure
    now = f"{_NOUNS[measure]} is {_value(chosen, measure)}"
    if chosen is current:
        if len(everyone) == 1:
            return f"Under {_name(chosen)}, {now}."
        is_lowest = all(amount_of(chosen, measure) <= amount_of(o, measure) for o in everyone)
        why = f"there is no real difference between it and the {'next ' * is_lowest}best rule"
        if not advice.choice.ties:
            rivals = "here" if is_lowest else "that keeps the throughput up"
            if advice.with_exact_times is not chosen:
                rivals = f"when times are {A_LITTLE_OFF:.0%} off"
            why = f"it does better than every other rule {rivals}"
        return f"Keep {_name(chosen)}: {why}, and {now}."
    use = f"Use {_name(chosen)}"
    if current.is_overloaded:
        return f"{use}: {now}, and under {_name(current)} the queues grow without end."
    gains = [_fall(chosen, current, measure)] * beats(chosen, current, measure)
    if puts_out_more(chosen, current):
        more = change(chosen.means["throughput"], current.means["throughput"])
        gains.append(f"the {chosen.setting.scenario.noun} puts out {percent(more)} more jobs")
    gain = ", and ".join(gains or [_fall(chosen, current, measure)])
    return f"{use} in place of {_name(current)}: {gain}."


def _fall(new: Outcome, old: Outcome, measure: str) -> str:
    before, after = amount_of(old, measure), amount_of(new, measure)
    almost = "almost " * (0 < after < before / 200)
    by = f" by {almost}{percent(abs(change(after, before)))}," if before else ""
    way = "falls" if after <= before else "rises"
    return f"{_NOUNS[measure]} {way}{by} from {figure(before)} to {_value(new, measure)}"


def _rivals(advice: Advice) -> Iterator[str]:
    chosen, (_, ties, slow), measure = advice.chosen, advice.choice, advice.measure
    if ties and chosen is not advice.current:
        is_simplest = complexity(chosen) <= min(map(complexity, ties))
        why = "so the simplest is advised" if is_simplest else "but it is the safer choice"
        yield f"There is no real difference between it and {_names(ties, 'or')}, {why}."
    unproven = [tie for tie in ties if is_large(tie, chosen, measure)]
    if unproven and advice.a_little_off is None:
        best = min(unproven, key=by_mean(measure))
        yield (
            f"{_name(best)} seems better, with {_value(best, measure)}, but that may be chance. "
            "More replications would tell."
        )
    if slow:
        yield f"{_names(slow)} would seem better, but only by turning more jobs away."


def _check(advice: Advice, everyone: Sequence[Outcome]) -> Iterator[str]:
    off, measure = advice.a_little_off, advice.measure
    if off is None:
        return
    if not off:
        yield (
            "The list is too long to check this with times that are a little off. To do that "
            f"anyway, give --estimate-error {A_LITTLE_OFF}."
        )
        return
    when = f"when times are {A_LITTLE_OFF:.0%} off"
    if beats(exact := min(everyone, key=by_mean(measure)), advice.chosen, measure):
        yield (
            f"With exact times {_name(exact)} gives {_value(exact, measure)}, but it is not the "
            f"one to use {when}."
        )
    if advice.chosen is not advice.current:
        new, old = (amount_of(off[o.rule], measure) for o in (advice.chosen, advice.current))
        yield f"The advice holds {when}: the gain is then {percent(-change(new, old))}."


def _price(advice: Advice, everyone: Sequence[Outcome]) -> Iterator[str]:
    chosen, current = advice.chosen, advice.current
    if current.is_overloaded:
        return
    measures = [m for m in MEASURE_OF.values() if m in chosen.means]
    prices = [_fall(chosen, current, m) for m in measures if beats(current, chosen, m)]
    loss = -change(chosen.means["throughput"], current.means["throughput"])
    is_loss = loss > _WORTH_A_MENTION and current.minus(chosen, "throughput").sign > 0
    if is_loss and "makespan" not in measures:
        prices.append(f"the {chosen.setting.scenario.noun} puts out {percent(loss)} fewer jobs")
    if "late_share" in chosen.means and chosen.minus(current, "late_share").sign > 0:
        before, after = (percent(outcome.means["late_share"]) for outcome in (current, chosen))
        prices.append(f"the share of late jobs rises from {before} to {after}")
    if prices:
        yield f"The price is that {', and '.join(prices)}."
    if advice.strands_jobs:
        yield (
            f"A few jobs pay for it: the longest wait rises from "
            f"{figure(current.means['max_wait'])} to {_value(chosen, 'max_wait')}."
            + _expediting(advice, everyone)
        )
    elif not prices:
        longest = f"{_value(chosen, 'max_wait')}, against {figure(current.means['max_wait'])}"
        yield f"It costs nothing else that matters. The longest wait is {longest}."


def _expediting(advice: Advice, everyone: Sequence[Outcome]) -> str:
    trial, measure = advice.expedited, advice.measure
    if trial is None or advice.expedite_after is None:
        return " A lower expedite_after would curb that."
    setting = f"expedite_after to {advice.expedite_after:g}"
    if not advice.expediting_pays:
        return f" Setting {setting} would undo the gain, so try a higher value."
    longest = _AS_LONG * trial.means["max_wait"]
    plain = [o for o in everyone if o.means["max_wait"] <= longest and beats(o, trial, measure)]
    if plain := [o for o in plain if not (o.is_overloaded or puts_out_more(trial, o))]:
        best = min(plain, key=by_mean(measure))
        return (
            f" If that is too long, use {_name(best)}: the longest wait is then "
            f"{_value(best, 'max_wait')}, and {_NOUNS[measure]} {_value(best, measure)}."
        )
    return (
        f" Set {setting}: the longest wait is then {_value(trial, 'max_wait')}, and "
        f"{_NOUNS[measure]} {_value(trial, measure)}."
    )


def _other_aims(advice: Advice, everyone: Sequence[Outcome]) -> Iterator[str]:
    for aim, measure in MEASURE_OF.items():
        if aim != advice.aim and measure in advice.chosen.means:
            other = choose(everyone, advice.chosen, measure).chosen
            if beats(other, advice.chosen, measure):
                yield (
                    f"If {aim} matters more, give --aim {aim}: {_NOUNS[measure]} is "
                    f"{_value(other, measure)} under {_name(other)}, against "
                    f"{figure(amount_of(advice.chosen, measure))}."
                )


def _lateness(advice: Advice) -> Iterator[str]:
    chosen, current, late = advice.chosen, advice.current, advice.late
    if "late_share" not in chosen.means:
        return
    is_compared = chosen is not current and not current.is_overloaded
    shares = [percent(outcome.means["late_share"]) for outcome in (chosen, current)]
    is_compared &= late is None or current.means["late_share"] > 0
    against = f", against {shares[1]} under {_name(current)}" * is_compared
    if late is None:
        yield f"Under {_name(chosen)}, {shares[0]} of jobs are late{against}."
    elif not late:
        yield f"No order will be late under {_name(chosen)}{against}."
    else:
        names = series(f'"{shortened(order.job)}"' for order in late[:_ORDERS_NAMED])
        most = f", most of all {names}" if len(late) > _ORDERS_NAMED else f": {names}"
        yield f"Under {_name(chosen)}, {counted(len(late), 'order')} will be late{most}."


def _value(outcome: Outcome, measure: str) -> str:
    return duration(amount_of(outcome, measure), outcome.setting.time_unit)


def _name(outcome: Outcome) -> str:
    return shortened(outcome.rule)


def _names(outcomes: Iterable[Outcome], last: str = "and") -> str:
    return series(map(_name, outcomes), last)
