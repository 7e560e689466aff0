"""The command line. Each command imports its solver when it runs, so that --help is quick."""

from combopt.cli.app import main

__all__ = ["main"]
