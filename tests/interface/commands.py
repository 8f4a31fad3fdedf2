"""What the two commands promise: subcommands, arguments, flags and their defaults."""

from typer.main import get_command

from dispatcher._cli import app as dispatcher_app
from shopfloor_sim._cli import app as simulator_app


def promises():
    for app in (dispatcher_app, simulator_app):
        yield from _describe(app.info.name, get_command(app))


def _describe(path, command):
    required, place = [], 0
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            place += 1
            spellings = [f"<argument {place}>"]
        else:
            value = "" if parameter.is_flag else " VALUE" + ("..." if parameter.multiple else "")
            spellings = [flag + value for flag in (*parameter.opts, *parameter.secondary_opts)]
        if parameter.required:
            required.append(spellings[0])
        unset = parameter.required or parameter.default is None or parameter.default is False
        default = "" if unset else f" (default {parameter.default})"
        yield from (f"{path} [{spelling}]{default}" for spelling in spellings)
    yield " ".join([path, *required])
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from _describe(f"{path} {name}", subcommand)
