"""``python -m dispatcher``, for where the ``dispatcher`` command is not on the path."""

from dispatcher._cli import main

if __name__ == "__main__":
    main()
