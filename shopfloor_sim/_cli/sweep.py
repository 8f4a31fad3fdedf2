"""``shopfloor-sim sweep``."""

from typing import Annotated, Any

import typer

import shopfloor_sim
from dispatcher._cli.common import READER, SHIFTS, examples, with_shared_flags
from shopfloor_sim._cli.flags import EXPERIMENT, OrdersFile, ShopFile, numbers
from shopfloor_sim._cli.running import read_line, require_simulator, run_and_show

EXAMPLES = examples(
    "shopfloor-sim sweep examples/shop.toml --throughput 4.5/h --report sweep.html",
    "shopfloor-sim sweep examples/shop.toml --before Paint --buffer-limit 0-6,none",
    "shopfloor-sim sweep --orders examples/orders.xlsx --rules lookahead,fifo",
)


@with_shared_flags(EXPERIMENT, SHIFTS, READER)
def sweep(
    shop: ShopFile = None,
    orders: OrdersFile = None,
    buffer_limit: Annotated[
        str | None,
        typer.Option(
            metavar="L,L",
            help="The limits to try between stations; none is no limit. Default: 0-8,10,12,16.",
        ),
    ] = None,
    before: Annotated[
        str | None,
        typer.Option(metavar="STATION", help="Vary only the buffer in front of this station."),
    ] = None,
    throughput: Annotated[
        str | None,
        typer.Option(
            metavar="RATE",
            help="Name the smallest buffer that reaches this: jobs per time unit, or as in 4.5/h.",
        ),
    ] = None,
    **flags: Any,
) -> None:
    """Show how buffer size trades waiting against throughput."""
    require_simulator()
    run_and_show(
        shopfloor_sim.sweep,
        flags,
        buffer_limits=numbers("--buffer-limit", buffer_limit),
        before=before,
        throughput=throughput,
        **read_line(shop, orders, flags),
    )
