"""The paper's experiment."""

from collections.abc import Iterable
from itertools import product
from typing import Unpack

from dispatcher._limits import MAX_STATIONS
from shopfloor_sim._arguments import check_count, check_positive, listed
from shopfloor_sim._experiment.experiment import check_size, run_experiment
from shopfloor_sim._experiment.options import Keywords, options_for
from shopfloor_sim._experiment.rules import Rules, named_rules
from shopfloor_sim._experiment.settings import buffer_limits_in
from shopfloor_sim._results import Results
from shopfloor_sim._studies import paper
from shopfloor_sim._studies.replay import Replay


def replay_paper(
    rules: Rules | None = None,
    *,
    machines: Iterable[int] = paper.MACHINES,
    mean_interarrivals: Iterable[float] = paper.MEAN_INTERARRIVALS,
    buffer_limits: Iterable[float | None] = paper.BUFFER_LIMITS,
    **options: Unpack[Keywords],
) -> Results:
    """Run the paper's shop in each combination of these values; by default, its 80 settings.

    The other arguments are those of ``compare``, but the default is 30 replications.
    """
    options.setdefault("replications", paper.REPLICATIONS)
    chosen = options_for(replay_paper, options)
    counts, means = listed("machines", machines), listed("mean_interarrivals", mean_interarrivals)
    for count in counts:
        check_count("machines", count, 1, MAX_STATIONS)
    for mean in means:
        check_positive("mean_interarrival", mean)
    counts = sorted(set(map(int, counts)))
    means = sorted({int(mean) if mean % 1 == 0 else float(mean) for mean in means})
    limits = buffer_limits_in(buffer_limits)
    check_size(len(counts) * len(means) * len(limits) * chosen.replications)
    settings = [
        paper.paper_setting(count, mean, limit, chosen.due_factor)
        for count, mean, limit in product(counts, means, limits)
    ]
    experiment = run_experiment(settings, named_rules(rules, settings[0].scenario), chosen)
    return Results(Replay(experiment))
