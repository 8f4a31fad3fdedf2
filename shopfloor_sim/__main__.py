"""``python -m shopfloor_sim``, for where the ``shopfloor-sim`` command is not on the path."""

from shopfloor_sim._cli import main

if __name__ == "__main__":
    main()
