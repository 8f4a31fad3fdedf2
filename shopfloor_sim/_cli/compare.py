"""``shopfloor-sim compare``."""

from functools import partial
from typing import Annotated, Any

import typer

import shopfloor_sim
from dispatcher._cli.common import READER, SHIFTS, examples, with_shared_flags
from shopfloor_sim._cli.flags import EXPERIMENT, OrdersFile, ShopFile, number
from shopfloor_sim._cli.running import read_line, require_simulator, run_and_show

EXAMPLES = examples(
    "shopfloor-sim compare --orders examples/orders.xlsx --buffer-limit 1 --report report.html",
    'shopfloor-sim compare examples/shop.toml --shifts "Mon-Fri 6-22" --estimate-error 0.3',
    "shopfloor-sim compare examples/shop.toml --rules fifo,lookahead --csv results.csv",
    "shopfloor-sim compare examples/machine-shop.toml --aim waiting --current edd --details",
    "shopfloor-sim compare examples/shop.toml --rules spt,examples/my_rules.py:pt_winq_npt",
)


@with_shared_flags(EXPERIMENT, SHIFTS, READER)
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
    aim: Annotated[
        str | None,
        typer.Option(
            metavar="waiting|lateness|makespan",
            help="What to keep low. Default: lateness if jobs are late now, and otherwise waiting.",
        ),
    ] = None,
    current: Annotated[
        str | None,
        typer.Option(metavar="RULE", help="The rule that the plant follows now. Default: fifo."),
    ] = None,
    details: Annotated[
        bool, typer.Option("--details", help="Print every figure of each rule and station too.")
    ] = False,
    **flags: Any,
) -> None:
    """Compare rules on your shop or your orders, and say which to use."""
    require_simulator()
    limit = None if buffer_limit is None else number("--buffer-limit", buffer_limit)
    line = read_line(shop, orders, flags)
    from shopfloor_sim._cli.terminal import show_advice

    show = partial(show_advice, with_details=details)
    run_and_show(
        shopfloor_sim.compare, flags, show, buffer_limit=limit, aim=aim, current=current, **line
    )
