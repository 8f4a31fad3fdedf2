import pytest

from dispatcher._reading.words.cldr import known_unit, month_named
from dispatcher._reading.words.headings import is_usual_station, meaning
from dispatcher._reading.words.roles import Role
from dispatcher._reading.words.units import unit_of
from dispatcher._reading.words.vocabulary import all_entries, entries, key, languages


@pytest.mark.parametrize(
    ("heading", "name", "unit", "per"),
    [
        ("Horno (horas)", "Horno", "h", None),
        ("Four [en heures]", "Four", "h", None),
        ("Fırın (dk.)", "Fırın", "min", None),
        ("烘烤（小时）", "烘烤", "h", None),
        ("切断【分】", "切断", "min", None),
        ("Piec (godz.)", "Piec", "h", None),
        ("Oven (uur)", "Oven", "h", None),
        ("Oven (sec/pc)", "Oven", "s", "piece"),
        ("Säge (min je Stück)", "Säge", "min", "piece"),
        ("切割(秒/件)", "切割", "s", "piece"),
        ("Oven (h/batch)", "Oven", "h", "order"),
        ("Saw min/pc", "Saw", "min", "piece"),
        ("Saw (time in minutes) (old)", "Saw (old)", "min", None),
        ("corte_minutos", "corte", "min", None),
        ("time_in_mins", "time", "min", None),
        ("duration_h", "duration", "h", None),
        ("ProcessingTimeSec", "ProcessingTime", "s", None),
        ("Time (H)", "Time", "h", None),
        *((name, name, None, None) for name in ("Oven (D)", "Line_d", "Bore dia", "due_j")),
        *((name, name, None, None) for name in ("Saw (pcs/h)", "Saw (1/100 h)", "Release Time")),
    ],
)  # fmt: skip
def test_the_unit_in_a_heading(heading, name, unit, per):
    assert unit_of(heading)[:3] == (name, unit, per)


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        ("İŞ EMRİ NO", Role.JOB),
        ("Nº de pedido", Role.JOB),
        ("Nr zlecenia", Role.JOB),
        ("Maquina", Role.STATION),
        ("Losgroesse", Role.QUANTITY),
        ("Work Orders/Work Center", Role.STATION),
        ("workorder_ids/workcenter_id/name", Role.STATION),
        ("operations.workstation", Role.STATION),
        ("Operation Time  (Operations)", Role.TIME),
        ("Expected Time Required (In Mins)", Role.TIME),
        ("Setup cost", Role.OTHER),
        *((name, None) for name in ("Finish", "Entrega", "Hold", "Router", "Control", "Temper")),
    ],
)
def test_the_role_of_a_heading(heading, role):
    assert meaning(heading).role is role


def test_no_usual_station_is_also_a_role():
    names = [name.strip("*") for name in all_entries("machines")]
    assert [name for name in names if meaning(name).role or not is_usual_station(name)] == []


def test_no_heading_has_two_roles():
    roles = {}
    for role in set(Role) - {Role.PRODUCT, Role.STATUS}:
        for name in all_entries(f"{role.value}.names"):
            roles.setdefault(key(name), set()).add(role)
    assert {name for name, own in roles.items() if len(own) > 1} == set()


def test_every_language_has_the_main_roles():
    spoken = [language for language in languages() if entries(language, "locales")]
    assert len(spoken) == 11
    for kind in ("job", "station", "time", "step", "release", "due", "quantity", "product"):
        assert all(entries(language, f"{kind}.names") for language in spoken)


def test_units_and_months():
    assert [*map(known_unit, ("Minutos", "時間", "sn", "d", "time", "m", "10 min", None))] == [
        *("min", "h", "s", "d", None, None, None, None)
    ]
    assert [*map(month_named, ("Sept", "août", "października", "Şub", "Mill"))] == [
        9,
        8,
        10,
        2,
        None,
    ]
