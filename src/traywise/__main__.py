"""`python -m traywise`."""

from traywise.cli import main

if __name__ == "__main__":
    main()
