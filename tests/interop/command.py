"""Runs the `sdjwt` command that SDJWT names."""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any


class Refused(Exception):
    pass


class File:
    """An argument that the command gets as a file."""

    def __init__(self, content: Any) -> None:
        self.text = content if isinstance(content, str) else json.dumps(content)


def run(*arguments: str | File) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        argv = [os.environ["SDJWT"]]
        for number, argument in enumerate(arguments):
            if isinstance(argument, File):
                path = Path(folder, str(number))
                path.write_text(argument.text, encoding="utf-8")
                argv.append(str(path))
            else:
                argv.append(argument)
        done = subprocess.run(argv, input="", capture_output=True, encoding="utf-8", timeout=60, check=False)
    if done.returncode == 1:
        raise Refused(done.stderr)
    assert done.returncode == 0, done.stderr
    return done


def sdjwt(*arguments: str | File) -> str:
    return run(*arguments).stdout.strip()
