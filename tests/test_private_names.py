"""A message for a slip in a call names only what the caller can import."""

import ast
import inspect
import re
from pathlib import Path

import pytest
from pydantic import BaseModel, ValidationError

import dispatcher
import dispatcher.server
import shopfloor_sim
from shopfloor_sim import compare, replay_paper, sweep

PUBLIC = {
    name: getattr(module, name)
    for module in (dispatcher, dispatcher.server, shopfloor_sim)
    for name in module.__all__
}
CLASSES = {
    node.name
    for package in (dispatcher, shopfloor_sim)
    for file in Path(package.__file__).parent.rglob("*.py")
    for node in ast.walk(ast.parse(file.read_bytes()))
    if isinstance(node, ast.ClassDef)
}
CALLABLE = [
    name
    for name, thing in PUBLIC.items()
    if inspect.isfunction(thing) or (inspect.isclass(thing) and name in CLASSES)
]
MODELS = [n for n in CALLABLE if inspect.isclass(PUBLIC[n]) and issubclass(PUBLIC[n], BaseModel)]


def private_classes_in(error):
    return set(re.findall(r"\w+", str(error))) & (CLASSES - set(PUBLIC))


@pytest.mark.parametrize("name", CALLABLE)
def test_an_unknown_keyword(name):
    with pytest.raises((TypeError, ValidationError)) as caught:
        PUBLIC[name](no_such_keyword=1)
    assert not private_classes_in(caught.value)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    "value", [True, -1.5, [], [-1], [{}], {"x": {"y": -1}}, {"distribution": "uniform"}], ids=str
)
def test_a_bad_value_in_every_field_of_a_model(name, value):
    model = PUBLIC[name]
    data = dict.fromkeys(model.model_fields, value)
    if (name, value) == ("ClosedPeriod", -1.5):
        data["ends_in"] = -2  # or else it is a valid period in the past
    with pytest.raises(ValidationError) as caught:
        model.model_validate(data)
    assert not private_classes_in(caught.value)


@pytest.mark.parametrize(
    ("function", "keyword", "meant"),
    [
        (compare, "replication", "replications"),
        (compare, "buffer_limits", "buffer_limit"),
        (sweep, "buffer_limit", "buffer_limits"),
        (replay_paper, "warmup", "warm_up"),
    ],
)
def test_an_experiment_names_itself_and_the_keyword_that_was_meant(function, keyword, meant):
    with pytest.raises(TypeError) as caught:
        function(**{keyword: 1})
    assert str(caught.value) == (
        f"{function.__name__}() got an unexpected keyword argument '{keyword}'. "
        f'Did you mean "{meant}"?'
    )
