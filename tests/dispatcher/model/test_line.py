"""A snapshot of the whole line: what it accepts, and what it says of the rest."""

import pytest

from dispatcher import InputError, JobInProcess, LineJob, LineSnapshot, LineStation, decide
from dispatcher._model.line import LINE_EXAMPLE
from tests.dispatcher.snapshots import BUILT_IN_RULES, example, faults, order

DISTRIBUTIONS = [
    ({"distribution": "constant", "value": 3}, 3),
    (3, 3),
    ({"distribution": "uniform", "low": 1, "high": 4}, 2.5),
    ({"distribution": "discrete_uniform", "low": 1, "high": 100}, 50.5),
    ({"distribution": "triangular", "low": 1, "mode": 2, "high": 6}, 3),
    ({"distribution": " Exponential", "mean": 7}, 7),
    ({"distribution": "lognormal", "mean": 7, "sd": 2}, 7),
    ({"distribution": "gamma", "mean": 7, "sd": 2}, 7),
    ({"distribution": "observed", "values": [1, 2, 6]}, 3),
    ({"distribution": "normal", "mean": 7, "sd": 0.5}, 7),
    ({"distribution": "normal", "mean": 2, "sd": 3}, pytest.approx(3.282053)),  # cut off at 0
    ({"distribution": "weibull", "shape": 0.5, "scale": 3}, 6),
]


def with_mill(**fields):
    data = example("line")
    data["stations"][1].update(fields)
    return data


def refusal(data):
    [message] = faults(data, LineSnapshot).values()
    return message


@pytest.mark.parametrize(
    ("rule", "ranking"),
    {
        "lookahead": [107, 108, 106],
        "spt": [108, 107, 106],
        "srpt": [107, 108, 106],
        "fifo": [106, 107, 108],
        "edd": [106, 107, 108],
        "mdd": [106, 107, 108],
        "cr": [106, 107, 108],
        "atc": [106, 107, 108],
    }.items(),
)
def test_every_rule_decides_from_the_example(rule, ranking):
    line = LineSnapshot.model_validate(example("line"))
    decision = decide(line, rule)
    assert (decision.machine, order(decision)) == ("Mill", [f"A-{n}" for n in ranking])
    assert decision == decide(line.local_snapshot(), rule)


@pytest.mark.parametrize("rule", BUILT_IN_RULES)
def test_every_rule_answers_for_every_station(rule):
    lines = (example("line") | {"station": name} for name in ("Saw", "Drill", "Paint"))
    picks = [decide(LineSnapshot.model_validate(line), rule).job_id for line in lines]
    assert picks == ["A-109", "A-105", None]


def test_the_example_in_the_schema_gets_a_decision_without_warnings():
    decision = decide(LineSnapshot.model_validate(LINE_EXAMPLE))
    assert (decision.job_id, decision.warnings) == ("D", [])


def test_a_field_that_the_rule_misses_is_located_in_the_line():
    data = example("line")
    del data["stations"][0]["blocked"][0]["due_in"]
    with pytest.raises(InputError, match=r'^stations\[0\]\.blocked\[0\]\.due_in: job "A-108"'):
        decide(LineSnapshot.model_validate(data), "edd")


def test_only_a_decision_needs_the_station_named():
    line = LineSnapshot.model_validate(example("line") | {"station": None})
    assert line.local_snapshot("Drill").machine == "Drill"
    with pytest.raises(InputError, match="station is required"):
        decide(line)
    with pytest.raises(InputError, match='Did you mean "Drill"'):
        line.local_snapshot("drill")


def test_a_line_can_be_built_from_objects():
    queue = [LineJob(id="a", processing_times=[9, 2]), LineJob(id="b", processing_times=[3, 2])]
    painting = JobInProcess(id="c", time_left=4, processing_times=[])
    stations = [
        LineStation(name="Saw", buffer_limit=None, queue=queue),
        LineStation(name="Paint", buffer_limit=1, in_process=[painting]),
    ]
    assert order(decide(LineSnapshot(station="Saw", stations=stations))) == ["b", "a"]


def test_a_station_that_goes_by_a_number_is_found_by_it():
    stations = [{"name": number, "buffer_limit": None} for number in (10, 20)]
    line = LineSnapshot.model_validate({"stations": stations})
    assert line.local_snapshot(20).machine == line.local_snapshot("20").machine == "20"
    with pytest.raises(InputError, match='station "1" is not on the line'):
        line.local_snapshot(1)


def test_overruns_anywhere_and_a_station_with_no_free_machine_get_warnings():
    data = with_mill(
        free_machines=[{"down_for": 5}],
        in_transit=[{"id": "T", "arrives_in": -1, "processing_times": [1, 1, 1]}],
    )
    data["stations"][3]["in_process"][0].update(time_left=-2, down_for=-3)
    warnings = decide(LineSnapshot.model_validate(data)).warnings
    assert [(warning.code, warning.job_id) for warning in warnings] == [
        ("negative_time", "T"),
        ("negative_time", "A-103"),
        ("negative_time", "A-103"),
        ("no_free_machine", None),
    ]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            {"queue": [{"id": "X", "processing_times": [1]}]},
            'job "X": processing_times has 1 time and needs 3: '
            "one for this station and each later one",
        ),
        (
            {"blocked": [{"id": "X", "processing_times": [1, 2, 3]}]},
            'job "X": processing_times has 3 times and needs 2: one for each later station',
        ),
        (
            {"queue": [{"id": "X", "processing_times": [1, -2, 3]}]},
            'job "X": entry 2 of processing_times must be at least 0, not -2',
        ),
        (
            {"queue": [{"id": "A-109", "processing_times": [1, 2, 3]}]},
            'job "A-109": id is already used at stations[0].queue[0]',
        ),
        (
            {"in_process": [{"id": "X", "processing_times": [1, 2]}]},
            'job "X": time_left is required',
        ),
        (
            {"free_machines": [{}, {}]},
            'station "Mill": parallel_machines is 1, '
            "but in_process, blocked and free_machines list 2 machines",
        ),
        (
            {"free_machines": [{}] * 101},
            'station "Mill": free_machines has more entries than the limit of 100',
        ),
        (
            {"processing_time": None},
            'station "Mill": processing_time is required with arrivals',
        ),
        ({"bloked": []}, 'station "Mill": bloked is not a known field. Did you mean "blocked"?'),
        ({"setup_time": [1]}, 'station "Mill": setup_time must be a number, not a list'),
        (
            {"setup_time": {"red": {"blue": -1}}},
            'station "Mill": setup_time.red.blue must be at least 0, not -1',
        ),
        ({"setup_time": {"": {}}}, 'station "Mill": setup_time has a key that must not be empty'),
        (
            {
                "setup_time": {"red": {"blue": 1}},
                "free_machines": [{"family": "blue"}],
                "queue": [{"id": "X", "family": "red", "processing_times": [1, 2, 3]}],
            },
            'station "Mill": setup_time has no time from family "blue" to "red"',
        ),
    ],
)
def test_a_bad_station(fields, message):
    assert refusal(with_mill(**fields)) == message


def test_a_bad_line():
    saw = {"name": "Saw", "buffer_limit": None}
    assert refusal({"stations": []}) == "stations must not be empty"
    assert refusal({"stations": [{"name": "Saw"}]}) == 'station "Saw": buffer_limit is required'
    assert refusal({"stations": [saw, saw]}).endswith("name is used by an earlier station too")
    queue = [{"id": "A", "processing_times": [1]}]  # with no job, it may be a shop with routes
    assert refusal({"stations": [saw | {"transport_time": 1, "queue": queue}]}).endswith(
        "no station comes before it"
    )
    assert refusal({"stations": [saw], "station": "Sae"}) == (
        'station "Sae" is not on the line. Did you mean "Saw"?'
    )
    assert refusal({"stations": [saw | {"queue": [{}] * 6_000}] * 200}) == (
        "the document holds 1,200,000 jobs, more than the limit of 10,000"
    )


@pytest.mark.parametrize(
    ("interval", "message"),
    [
        (0, "interval must have a mean above 0"),
        ({"mean": 1}, 'interval needs the key "distribution", one of: constant, uniform'),
        ({"distribution": "exponentail"}, 'Did you mean "exponential"?'),
        ({"distribution": "exponential", "mean": 1, "maen": 1}, 'Did you mean "mean"?'),
        ({"distribution": "uniform", "low": 3, "high": 1}, "has low (3) above high (1)"),
        ({"distribution": "triangular", "low": 1, "mode": 5, "high": 2}, "mode (5) outside"),
        ({"distribution": "gamma", "mean": 1, "sd": 101}, "above 100 times its mean"),
        ({"distribution": "observed", "values": []}, "values must not be empty"),
    ],
)
def test_a_bad_distribution(interval, message):
    assert message in refusal(example("line") | {"arrivals": {"interval": interval}})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("distribution", "mean"), DISTRIBUTIONS)
def test_a_line_comes_back_from_json_as_it_was(distribution, mean):
    data = with_mill(processing_time=distribution, setup_time={"red": {"blue": 2}})
    line = LineSnapshot.model_validate(data)
    assert line.stations[1].processing_time.average() == mean
    for options in ({}, {"exclude_defaults": True}, {"exclude_unset": True}):
        assert LineSnapshot.model_validate_json(line.model_dump_json(**options)) == line


@pytest.mark.parametrize("rule", ["edd", "mdd", "cr", "atc", "lookahead_due"])
def test_the_example_can_be_tried_under_the_due_date_rules(rule):
    decision = decide(LineSnapshot.model_validate(LINE_EXAMPLE), rule)
    assert {entry.job_id for entry in decision.ranking} == {"C", "D"}
