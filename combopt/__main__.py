"""``python -m combopt``."""

from combopt.cli import main

if __name__ == "__main__":
    main()
