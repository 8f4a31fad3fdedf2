"""The ``shopfloor-sim`` command, with one file for each subcommand.

Start at ``compare.py``. Its help must work on the plain install, so it imports the simulator late.
"""

import signal

from dispatcher._cli.common import examples, new_app, run
from shopfloor_sim._cli import compare, forecast, paper, sweep

app = new_app(
    "shopfloor-sim",
    "What would each rule do on a flow line? Simulate it and see.",
    examples(
        "shopfloor-sim compare --orders examples/orders.xlsx --report report.html",
        "shopfloor-sim sweep examples/shop.toml --throughput 4.5/h",
        "shopfloor-sim paper --machines 5",
    ),
)
app.command(epilog=compare.EXAMPLES)(compare.compare)
app.command(epilog=sweep.EXAMPLES)(sweep.sweep)
app.command(epilog=paper.EXAMPLES)(paper.paper)
app.command(epilog=forecast.EXAMPLES)(forecast.forecast)


def main() -> None:
    # Taken as Ctrl-C, a request to stop ends the workers and removes a half-written file.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    run(app)
