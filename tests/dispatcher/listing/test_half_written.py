import pytest

from dispatcher import InputError
from dispatcher._listing import half_written
from dispatcher._listing.half_written import WholeFiles

WHOLE = "job,station,time\n" + "".join(f"J{n},Saw,12\n" for n in range(10, 30))
OTHER = WHOLE.replace("Saw", "Mill")


@pytest.fixture(params=["utf-8", "utf-16"])
def read(request, tmp_path, monkeypatch):
    """Reads this text, after the whole table has been read."""
    monkeypatch.setattr(half_written, "_SECONDS_FOR_A_WRITER", 0)
    path = tmp_path / "work.csv"
    files = WholeFiles([path])

    def read_text(text, meanwhile=None):
        path.write_text(text, request.param)
        return files.read(lambda: path.write_text(meanwhile) if meanwhile else "read")

    read_text(WHOLE)
    return read_text


@pytest.mark.parametrize("text", [WHOLE[:-2], WHOLE[:-6], OTHER[:-6], OTHER[:80]])
def test_a_row_that_is_cut_is_never_believed(read, text, monkeypatch):
    monkeypatch.setattr(half_written, "SECONDS_TO_SETTLE", 0)
    with pytest.raises(InputError, match="its last row is cut short"):
        read(text)
    assert read(OTHER) == "read"


@pytest.mark.parametrize("text", [WHOLE[:-11], WHOLE[:-1], OTHER[:77]])
def test_lost_rows_are_believed_once_the_file_stays_so(read, text, monkeypatch):
    with pytest.raises(InputError, match="it has lost rows"):
        read(text)
    monkeypatch.setattr(half_written, "SECONDS_TO_SETTLE", 0)
    assert read(text) == "read"


@pytest.mark.parametrize("text", [OTHER, WHOLE + "K,Saw,5", WHOLE.replace("J12,Saw,12\n", "")])
def test_an_ordinary_change_is_believed_at_once(read, text):
    assert read(text) == "read"


def test_a_last_cell_that_is_emptied_is_believed_in_a_file_with_no_last_line_break(
    read, monkeypatch
):
    monkeypatch.setattr(half_written, "SECONDS_TO_SETTLE", 0)
    assert read(WHOLE[:-1]) == read(WHOLE[:-3]) == "read"


def test_a_file_that_changes_while_it_is_read(read):
    with pytest.raises(InputError, match="is being written"):
        read(OTHER, meanwhile=WHOLE)
