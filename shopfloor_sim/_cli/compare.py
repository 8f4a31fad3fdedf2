"""``shopfloor-sim compare``."""

from typing import Annotated, Any

import typer

import shopfloor_sim
from dispatcher._cli.common import examples
from shopfloor_sim._cli.flags import (
    CALENDAR,
    EXPERIMENT,
    READER,
    OrdersFile,
    ShopFile,
    number,
    with_shared_flags,
)
from shopfloor_sim._cli.running import read_line, require_simulator, run_and_show

EXAMPLES = examples(
    "shopfloor-sim compare --orders examples/orders.xlsx --buffer-limit 1 --report report.html",
    'shopfloor-sim compare examples/shop.toml --shifts "Mon-Fri 6-22" --estimate-error 0.3',
    "shopfloor-sim compare examples/shop.toml --rules fifo,lookahead --csv results.csv",
    "shopfloor-sim compare examples/shop.toml --rules spt,examples/my_rules.py:pt_winq_npt",
)


@with_shared_flags(EXPERIMENT, CALENDAR, READER)
def compare(
    shop: ShopFile = None,
    orders: OrdersFile = None,
    buffer_limit: Annotated[
        str | None,
        typer.Option(
            metavar="L",
            help="Places between each two stations, or none. Default: as in the shop file, "
            "and with no shop file no limit.",
        ),
    ] = None,
    **flags: Any,
) -> None:
    """Compare rules on your line or your orders.

    Differences are measured from the first rule.
    """
    require_simulator()
    limit = None if buffer_limit is None else number("--buffer-limit", buffer_limit)
    line = read_line(shop, orders, flags)
    run_and_show(shopfloor_sim.compare, flags, buffer_limit=limit, **line)
