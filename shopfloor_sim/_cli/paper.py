"""``shopfloor-sim paper``."""

from typing import Annotated, Any

import typer

import shopfloor_sim
from dispatcher._cli.common import examples, with_shared_flags
from shopfloor_sim._cli.flags import EXPERIMENT, numbers
from shopfloor_sim._cli.running import require_simulator, run_and_show

EXAMPLES = examples(
    "shopfloor-sim paper --machines 5",
    "shopfloor-sim paper --report paper.html --csv paper.csv",
    "shopfloor-sim paper --machines 7 --interarrival 35 --buffer-limit 0-3 --due-factor 2",
)


@with_shared_flags(EXPERIMENT)
def paper(
    machines: Annotated[
        str | None, typer.Option(metavar="N,N", help="Lengths of line. Default: 5,10,15,20,25.")
    ] = None,
    interarrival: Annotated[
        str | None,
        typer.Option(metavar="MU,MU", help="Mean times between arrivals. Default: 20,30,40,50."),
    ] = None,
    buffer_limit: Annotated[
        str | None,
        typer.Option(
            metavar="L,L", help="Places between two machines; none is no limit. Default: 2,4,6,8."
        ),
    ] = None,
    **flags: Any,
) -> None:
    """Replay the paper's experiment, and judge its conclusions.

    The paper is Jongtae Rhee's "A Dynamic Dispatching Method to Improve Performance of Flow
    shop". All 80 of its settings take a few minutes.
    """
    require_simulator()
    run_and_show(
        shopfloor_sim.replay_paper,
        flags,
        machines=numbers("--machines", machines),
        mean_interarrivals=numbers("--interarrival", interarrival),
        buffer_limits=numbers("--buffer-limit", buffer_limit),
    )
