import sys

import pytest

from tests.tools import require_tool


def test_a_tool_is_found_at_another_place():
    assert require_tool("no-such-tool", sys.executable) == sys.executable


@pytest.mark.parametrize(("setting", "outcome"), [("", pytest.skip), ("1", pytest.fail)])
def test_a_missing_tool_skips_unless_tools_are_required(setting, outcome, monkeypatch):
    monkeypatch.setenv("REQUIRE_TOOLS", setting)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception)) as caught:
        require_tool("no-such-tool")
    assert caught.type is outcome.Exception
    assert "no-such-tool is not installed" in str(caught.value)
