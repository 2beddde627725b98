import opfcore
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
    assert functions - without_a_command == commands - {"app", "lesson"}
