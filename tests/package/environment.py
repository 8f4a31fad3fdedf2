"""A virtual environment outside the checkout. uv fills one in seconds."""

import shutil
import sys
import tomllib
from pathlib import Path

from tests.programs import finish
from tests.tools import missing

ROOT = Path(__file__).parents[2]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
NAME = PYPROJECT["project"]["name"]
CONSTRAINTS = ROOT / "constraints.txt"
OLDEST_PYTHON, NEWEST_PYTHON = "3.11", "3.13"


def output_of(command, folder, **variables):
    done = finish(command, folder, **variables)
    assert done.returncode == 0, done.stdout[-10_000:] + done.stderr
    return done.stdout


def uv(*arguments, folder):
    command = [sys.executable, "-m", "uv", "--no-python-downloads", *arguments]
    return output_of(command, folder, UV_HTTP_TIMEOUT="120")


def build_wheel(folder, *flags):
    """By way of the source archive, so that it too must be complete."""
    uv("build", ROOT, "--out-dir", folder, *flags, folder=folder)
    [wheel] = folder.glob("*.whl")
    return wheel


def find_python(version):
    if version == "{}.{}".format(*sys.version_info):
        return sys.executable
    # The variable makes pyenv's stand-in for the program work, and nothing else reads it.
    for command in ([f"python{version}"], ["py", f"-{version}"]):
        if shutil.which(command[0]):
            code = "import sys; print(sys.executable)"
            done = finish([*command, "-c", code], ROOT, PYENV_VERSION=version)
            if done.returncode == 0:
                return done.stdout.strip()
    return missing(f"Python {version}")


class Environment:
    """Its programs run in ``folder``, which has the examples and none of the source."""

    def __init__(self, folder, version):
        uv("venv", "--python", find_python(version), "venv", folder=folder)
        self.folder = folder
        self.programs = folder / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
        self.python = shutil.which("python", path=self.programs)
        shutil.copytree(ROOT / "examples", folder / "examples")

    def install(self, *arguments):
        """Afterwards it holds these packages and what they need, and nothing else."""
        flags = ["--python", self.python, "--exact", "--reinstall-package", NAME]
        uv("pip", "install", *flags, *arguments, folder=self.folder)

    def output(self, program, *arguments, **variables):
        return output_of([self.programs / program, *arguments], self.folder, **variables)

    def refusal(self, program, *arguments):
        done = finish([self.programs / program, *arguments], self.folder)
        assert (done.returncode, done.stdout) == (2, ""), done.stderr
        return done.stderr

    def has(self, *modules):
        code = f"from importlib.util import find_spec; print(*filter(find_spec, {modules}))"
        return set(self.output("python", "-c", code).split())
