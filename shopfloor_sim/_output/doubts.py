"""Warnings about the dates and the hours that were given, for a study and a forecast alike."""

from collections.abc import Iterator
from datetime import timezone

import numpy as np

from dispatcher._for_simulator import Shop, counted, shortened
from dispatcher._model.orders import Orders
from shopfloor_sim._input.calendars import Dates


def due_date_doubts(orders: Orders | None, dates: Dates) -> Iterator[str]:
    if orders is None or orders.due is None:
        return
    # A release and a due date that are both a day alone fall on the same moment.
    early = orders.due <= orders.release if orders.origin else orders.due < orders.release
    if not early.any():
        return
    first = int(np.argmax(early))
    due = dates.at(float(orders.due[first]))
    cause = "Check the releases and due dates."
    if due and (due.hour, due.minute) == (0, 0):
        cause = (
            "A due date with no time of day is read as 00:00, the start of that day. "
            "For its end, give --due-at day-end."
        )
    yield (
        f"No rule can finish {counted(int(early.sum()), 'order')} on time, as the due date is not "
        f'after the release. The first is "{shortened(orders.jobs[first])}". {cause}'
    )


def round_the_clock(dates: Dates, start: float, end: float) -> Iterator[str]:
    """For jobs between these times, in a shop whose hours nobody has given."""
    if dates.pass_a_night(start, end):
        yield (
            "The dates span at least one night, and no shifts are given. So the shop was taken to "
            'work round the clock. Give its hours, as in --shifts "Mon-Fri 06:00-22:00", or under '
            '[calendar] in the shop file. If it never closes, give --shifts "24/7".'
        )


def calendar_doubts(shop: Shop, dates: Dates) -> Iterator[str]:
    calendars, zone = set(shop._calendars()), dates.origin.tzinfo if dates.origin else None
    is_unnamed = isinstance(zone, timezone) and not any(each.time_zone for each in calendars)
    if is_unnamed and any(each._ever_closes() for each in calendars):
        yield (
            f"The shifts name no time zone, so they were taken to be in {zone}, as the first date "
            "is, with no clock changes. Give the plant's zone, as in --time-zone Europe/Berlin."
        )
    idle = {text: True for each in calendars for text in each.breaks or ()}
    for calendar in calendars:
        for text in calendar.breaks or ():
            idle[text] &= not calendar._meets_break(text)
    for text in sorted(filter(idle.get, idle)):
        yield (
            f'The break "{shortened(text)}" lies outside the shifts, at least on one of its days. '
            "A break has the day and the time of the clock, so 02:00 in Friday's night shift is "
            "on Saturday."
        )
