"""`python -m cwverify`."""

from cwverify.cli import main

if __name__ == "__main__":
    main()
