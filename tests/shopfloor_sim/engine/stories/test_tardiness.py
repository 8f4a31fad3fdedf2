import pytest

from shopfloor_sim import simulate
from tests.shopfloor_sim.engine.stories.helper import play
from tests.shopfloor_sim.lines import by_job, shop_of


def test_it_leaves_out_jobs_with_no_due_date():
    run = play([{}], [[2]] * 4, release=[10] * 4, due=[12, 11, None, 9])
    assert by_job(run, run.tardiness).tolist() == pytest.approx(
        [0, 3, float("nan"), 9], nan_ok=True
    )
    assert (run.mean_tardiness, run.max_tardiness, run.late_share) == (4, 9, 2 / 3)


def test_there_is_none_without_due_dates():
    run = play([{}], [[2]])
    assert (run.tardiness, run.mean_tardiness, run.max_tardiness, run.late_share) == (None,) * 4


def test_rounding_makes_no_job_late():
    assert play([{}, {}], [[0.1, 0.2]], due=[0.3]).late_share == 0


def test_a_due_factor_multiplies_the_total_work():
    shop = shop_of({"processing_time": 3}, {"processing_time": 1}, interval=1, due_factor=1.5)
    assert simulate(shop, "edd", jobs=4, warm_up=0).tardiness.tolist() == [0, 0, 2, 4]


@pytest.mark.parametrize("release", [[0, 0.1, 0.2, 0.3], [0, 0.3, 0.2, 0.1]])
@pytest.mark.parametrize("now", [0.7, 0.9, 1.3])
def test_jobs_that_are_all_due_this_instant_tie(release, now):
    run = play([{}], [[now], [1], [1], [1]], "edd", release=release, due=[now] * 4)
    assert run.arrivals.tolist() == sorted(release)
