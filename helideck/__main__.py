"""`python -m helideck` is the `helideck` program."""

from helideck.cli import main

if __name__ == "__main__":
    main()
