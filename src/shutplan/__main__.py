"""`python -m shutplan`."""

from shutplan.cli.app import main

if __name__ == "__main__":
    main()
