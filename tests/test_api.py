import subprocess
import sys

import opfcore
from docs.make_api import STUB, stub
from opfcore.cli.group import group


def test_every_public_name_exists():
    assert [name for name in opfcore.__all__ if not callable(getattr(opfcore, name))] == []
    assert opfcore.plots.__name__ == "opfcore.plots"
    assert not hasattr(opfcore, "nosuch")


def test_the_functions_mirror_the_commands():
    functions = {name for name in opfcore.__all__ if name.islower()}
    without_a_command = {"load_case", "export", "to_pandapower"}
    commands = {
        "open_study" if name == "study" else name.replace("-", "_") for name in group.commands
    }
    assert functions - without_a_command == commands - {"app", "course", "lesson"}


def test_type_checkers_see_every_public_name():
    assert STUB.read_text(encoding="utf-8") == stub(), "run: python docs/make_api.py"


def test_the_help_of_every_command_loads_no_numpy():
    program = (
        "import sys; from opfcore.cli import run; from opfcore.cli.group import group\n"
        "for name in group.commands: run([name, '--help'])\n"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0
