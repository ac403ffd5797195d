import io
import sys

import pytest

from exacthdd.cli import main


@pytest.fixture
def run(monkeypatch, capsys):
    """Run the command in this process. It gives the output, or the message of a failure."""

    def call(*arguments, stdin="", status=0):
        monkeypatch.setattr(sys, "argv", ["exacthdd", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.StringIO(stdin))
        with pytest.raises(SystemExit) as stop:
            main()
        output = capsys.readouterr()
        if isinstance(stop.value.code, str):
            assert status == 1 and not output.out
            return stop.value.code
        assert (stop.value.code or 0) == status
        call.notices = output.err
        return output.out

    return call
