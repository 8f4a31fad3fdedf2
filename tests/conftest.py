import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.shopfloor_sim.engine.stories.helper")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def postgres():
    """Shared, so give each table a name of its own, and do not stop it."""
    from tests.databases import Postgres, running

    with running(Postgres) as server:
        yield server


@pytest.fixture(scope="session")
def mariadb():
    from tests.databases import MariaDB, running

    with running(MariaDB) as server:
        yield server


def pytest_collection_modifyitems(items):
    """The longest test goes first, or the other workers would end long before it."""
    items.sort(key=lambda item: item.name != "test_the_tests_pass_on_the_lowest_versions")
