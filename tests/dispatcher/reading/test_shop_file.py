import pytest

from dispatcher import InputError
from dispatcher._reading.shop_file import MAX_SHOP_BYTES
from shopfloor_sim import Shop, Station, read_shop
from tests.shopfloor_sim.command import ORDERS, SHOP, command


@pytest.fixture
def read(tmp_path):
    def read(content):
        file = tmp_path / "shop.toml"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_shop(file)

    return read


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "name"),
    [("utf-8-sig", "도장"), ("utf-16", "도장"), ("cp949", "도장 공정"), ("cp1252", "Fräse")],
)
def test_a_file_reads_the_same_however_it_was_saved(read, caplog, encoding, name, line_end):
    text = SHOP.read_text().replace("Paint", name)
    shop = read(text.replace("\n", line_end).encode(encoding))
    assert shop == read(text)
    assert shop.stations[-1].name == name
    assert (encoding in caplog.text) == encoding.startswith("cp")  # a guess is owned up to


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[stations]]\nname = Saw", "line 2, column 8: invalid value. Text goes in quotes"),
        ("[[stations]]\nname = \u201cSaw\u201d", "line 2, column 8.*straight quotes"),
        ("[[stations]]\nprocessing_time = 2,5", "line 2, column 20.*decimal point"),
        ("[[stations]]\nsetup_time = .5", "line 2, column 14.*Write a 0 before"),
        ("[[stations]]\nsetup_time = 2.5 min", "line 2, column 18.*one number, with no unit"),
        ("[[stations]]\nsetup_time = 7:30", "line 2.*one number, with no unit"),
        ("[[stations]]\nprocessing_time = { mean = 1e3,\n", "line 2.*must stay on one line"),
        ("[[stations]]\nbuffer_limit = none", "line 2.*leave the line out"),
        ('[[stations]]\nname = "a"\nname = "b"\n', "line 3.*given twice"),
        ('[stations]\nname = "a"\n[stations]\n', r"line 3.*\[\[stations\]\]"),
        ('[stations]\nname = "a"\n', r"\[\[stations\]\]"),
        ('```toml\ntime_unit = "min"\n```', "line 1.*Delete the lines that mark.*code block"),
        ('time_unit = "min', "line 1, column 17"),
        (
            '[[stations]]\nname = "Saw"\nbufer_limit = 1',
            'station "Saw".*Did you mean "buffer_limit"',
        ),
        ('[[stations]]\nname = "Saw"\nprocessing_time = nan', "finite"),
        ('[[stations]]\nname = "Saw"\ntime_to_repair = 5', "required with time_to_repair"),
        ("", "stations is required"),
        pytest.param("a = " + "[" * 5000, "nested|not valid TOML", id="deep"),
        pytest.param("a = " + "1" * 5000, "thousands of digits", id="digits"),
        pytest.param("#" * (MAX_SHOP_BYTES + 1), "limit of 16 MiB", id="large"),
        (b"\0\1\2\3\0\0\0\0", "Save it as UTF-8"),
        (b'# Fr\xc3\xa4se\ntime_unit = "\xff"', r"Line 2 is not valid utf-8 text\. Save it as UTF"),
    ],
)
def test_a_fault_is_named_with_its_place(read, text, message):
    with pytest.raises(InputError, match=message) as caught:
        read(text)
    assert all("shop.toml" in fault.message for fault in caught.value.faults)


TWO_BAD_VALUES = """
[[stations]]
name = "Saw"
buffer_limit = -1

[[stations]]
name = "Mill"
parallel_machines = "two"
"""


def test_each_bad_value_names_the_file_and_keeps_its_location(read, tmp_path):
    with pytest.raises(InputError) as caught:
        read(TWO_BAD_VALUES)
    file = tmp_path / "shop.toml"
    assert [(fault.location, fault.message) for fault in caught.value.faults] == [
        (
            ("stations", 0, "buffer_limit"),
            f'in {file}, station "Saw": buffer_limit must be at least 0, not -1',
        ),
        (
            ("stations", 1, "parallel_machines"),
            f'in {file}, station "Mill": parallel_machines must be a whole number, not "two"',
        ),
    ]


@pytest.mark.parametrize("name", ["compare", "sweep"])
def test_the_command_names_the_file_for_each_bad_value(tmp_path, name):
    file = tmp_path / "shop.toml"
    file.write_text(TWO_BAD_VALUES)
    ended = command(name, file)
    first, second = ended.err.splitlines()
    assert ended.status == 2
    assert first.startswith(f"Error: stations[0].buffer_limit: in {file}, ")
    assert second.strip().startswith(f"stations[1].parallel_machines: in {file}, ")


def test_a_shop_built_from_stations_is_the_shop_of_the_file(read):
    text = '[[stations]]\nname = "Saw"\nprocessing_time = 5\n[[stations]]\nname = "Mill"'
    assert read(text) == Shop(
        stations=[Station(name="Saw", processing_time=5), Station(name="Mill")]
    )


def test_a_missing_file_and_an_order_list_are_told_apart(tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml: the file cannot be read"):
        read_shop(tmp_path / "absent.toml")
    with pytest.raises(InputError, match="--orders"):
        read_shop(ORDERS)
