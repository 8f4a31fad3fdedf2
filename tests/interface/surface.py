"""The public interface as lines of text, one promise a line. ``make pins`` runs this file.

It only ever adds lines to ``pins/``. To take a promise back, delete its line by hand.
"""

from pathlib import Path

from tests.interface import commands, names, openapi

PINS = Path(__file__).parent / "pins"
PARTS = {"python": names.promises, "commands": commands.promises, "openapi": openapi.promises}


def pinned(part):
    return set((PINS / f"{part}.txt").read_text(encoding="utf-8").splitlines())


def main():
    for part, promises in PARTS.items():
        file = PINS / f"{part}.txt"
        file.touch()
        before, now = pinned(part), set(promises())
        text = "".join(f"{line}\n" for line in sorted(before | now))
        file.write_text(text, encoding="utf-8", newline="\n")
        print(f"{file.name}: {len(now - before)} added")
        for line in sorted(before - now):
            print(f"  no longer true: {line}")


if __name__ == "__main__":
    main()
