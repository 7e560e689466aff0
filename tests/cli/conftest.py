import pytest
from typer.testing import CliRunner

from combopt.cli.app import app


@pytest.fixture
def combopt(tmp_path, monkeypatch):
    """Run the command line in an empty folder. Any traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0, input=None):
        result = CliRunner().invoke(app, list(map(str, arguments)), input, catch_exceptions=False)
        assert result.exit_code in (status if isinstance(status, tuple) else (status,)), (
            result.output
        )
        return result

    return run
