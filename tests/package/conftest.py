import pytest


@pytest.fixture(autouse=True)
def keep_bytecode(monkeypatch):
    """uv installs none, so with this variable every start would compile its libraries again."""
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
