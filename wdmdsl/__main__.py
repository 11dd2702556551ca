"""`python -m wdmdsl` is `wdm`."""

from wdmdsl.cli import main

if __name__ == "__main__":
    main()
