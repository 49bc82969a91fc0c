"""The crossq command: the C++ program, which here can also reach a Dask cluster."""

import os
import sys
from contextlib import ExitStack

from crossq import _core
from crossq._remote import Remote, connect
from crossq._settings import PlainSettings


def main() -> int:
    with ExitStack() as cleanup:

        def remote_or_complaint(command: str, settings: PlainSettings) -> Remote | str:
            try:
                return Remote(cleanup.enter_context(connect(settings)), command, settings)
            except ValueError as error:
                return str(error)

        return _core.run_program([os.fsencode(word) for word in sys.argv[1:]], remote_or_complaint)


if __name__ == "__main__":
    sys.exit(main())
