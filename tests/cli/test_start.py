import subprocess
import sys

import pytest

INTERRUPTED_IMPORT = """
import sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == sys.argv[1]:
            raise KeyboardInterrupt

sys.meta_path.insert(0, Interrupter())
from planner.cli import main
main(["--help"])
"""


@pytest.mark.parametrize("module", ["attrs", "typer", "planner.cli.commands.solve"])
def test_ctrl_c_while_the_command_loads_is_silent(module):
    command = [sys.executable, "-c", INTERRUPTED_IMPORT, module]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (ran.returncode, ran.stderr) == (130, "")
