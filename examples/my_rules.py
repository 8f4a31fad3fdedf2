"""A rule of your own. To try it:

dispatcher decide examples/paper.json --rule examples/my_rules.py:pt_winq_npt
"""

from dispatcher import Job, Snapshot


def pt_winq_npt(job: Job, snapshot: Snapshot) -> float:
    """2PT+WINQ+NPT: twice the time here, plus the work at the next machine, plus the time there.

    On a line every job meets the same next queue, so this ranks by 2p + q.
    """
    time_here = job.setup_time + job.processing_time
    if snapshot.downstream is None:
        return 2 * time_here
    return 2 * time_here + snapshot.downstream.workload + job.next_processing_time


# A job without this field is then refused by name, before the rule can trip over it.
pt_winq_npt.needs = ("next_processing_time",)
