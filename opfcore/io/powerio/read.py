"""A file as the fields of a MATPOWER struct, through powerio, and checked against itself."""

import json
import re
from typing import Any

from opfcore.errors import CaseError
from opfcore.io.grid import Grid
from opfcore.io.powerio.cgmes import PACK_ALL
from opfcore.io.powerio.cgmes_bases import correct_bases
from opfcore.io.powerio.network import NetworkTables
from opfcore.io.powerio.stored_flow import stored_flow_miss
from opfcore.io.text import printable

FORMATS = {
    "ieee-cdf": "an IEEE Common Data Format file",
    "powerworld": "a PowerWorld auxiliary file",
    "pwb": "a PowerWorld binary file",
    "xiidm": "an XIIDM file",
    "jiidm": "a JIIDM file",
    "cgmes": "a CGMES model",
}
"""What messages call each format, by powerio's name for it."""

_ASSUMED = {
    "ieee-cdf": "The format has no limits on voltage or active power. Buses get 0.9 to 1.1 p.u., "
    "and generators no upper limit. Reactive limits of 0 and 0 mean none.",
    "powerworld": "Values are per unit of {base:g} MVA, which the format does not state. Buses "
    "without voltage limits get 0.9 to 1.1 p.u.",
    "pwb": "Values are per unit of {base:g} MVA, and buses get 0.9 to 1.1 p.u.",
}
_NUMBERED_HERE = (
    "The format has no bus numbers, so buses are numbered in the order read; edits take their "
    "names too. Buses without voltage limits get 0.9 to 1.1 p.u. Taps and shunts stay as they are."
)
_DAMAGE = re.compile(r"(?i)(bus|branch)[ \w]* section is not closed|record outside a section")
"""The warnings which mean that a CDF file is cut short or has lost a line."""
_DOUBTS = ("RECORD_TRUNCATED", "SOURCE_MALFORMED", "VALUE_SUBSTITUTED")
"""The endings of the codes of warnings about a malformed record."""
_DOUBTS_SHOWN = 5
_UNREAD = re.compile(r"PowerWorld \.aux DATA (\w+) has|\d+ (\S+) object\(s\) state no electrical")
_AFFECTS_THE_OPF = re.compile(
    r"(?i)(?:\w+:)?(?!Sv)(?:\w*(?:Machine|Compensator|Source|Connection|Injection|Converter|Supply|Limit)"
    r"|Equivalent(?:Branch|Shunt)|\w*DC\w*Line\w*|MTDC\w+|LineShunt|Interface|Nomogram"
    r"|ReactiveCapability|BidCurve)"
)
"""The kinds of object, of those that powerio skips, that hold power or a limit."""


def converted_fields(data: bytes, kind: str) -> dict[str, Any]:
    """Read a file through powerio. `kind` is a key of `FORMATS`, and text must be in UTF-8."""
    network, warnings = _parsed(data, kind)
    try:
        if kind == "cgmes":
            correct_bases(network, data)
        tables = NetworkTables(network, has_own_names=kind not in _ASSUMED)
    except (LookupError, TypeError, ValueError, ArithmeticError):
        raise CaseError(f"It is {FORMATS[kind]}, but its elements do not fit together.") from None
    tables.grid.notice(_ASSUMED.get(kind, _NUMBERED_HERE).format(base=tables.grid.base_mva))
    _pass_on(warnings, tables.grid)
    if kind == "powerworld" and re.search(rb'(?i)<SUBDATA +BidCurve>\s*[-\d]|"Piecewise', data):
        tables.grid.leave_out("piecewise costs")
    fields = tables.fields()
    _check_against_stored_flow(fields, kind)
    return fields


def cdf_bytes(text: str) -> bytes:
    """Move a load's MVAr that ends in column 59, as in the standard, to 58, as powerio expects."""
    buses, mark, rest = text.partition("BRANCH DATA FOLLOWS")
    buses = re.sub(r"(?m)^([ \d]{4} .{44}) (.{8}\d)(?= )", r"\1\2 ", buses)
    return (buses + mark + rest).encode()


def _parsed(data: bytes, kind: str) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """Return powerio's record of the network, and the code and text of each of its warnings."""
    try:
        import powerio
    except ImportError:
        raise CaseError(f"It is {FORMATS[kind]}. Opening it needs: pip install powerio") from None
    try:
        name = "case.zip" if kind == "cgmes" else "case"
        module = powerio.parse(data, format=kind, name=name)  # opens no file
        if not isinstance(module.value, powerio.BalancedNetwork):
            raise CaseError("It does not hold one balanced network.")
        network = json.loads(powerio.serialize(module).text or "")["value"]["data"]
    except powerio.PowerIOError as error:
        raise _unreadable(kind, str(error)) from None
    warnings = [(str(entry.code), str(entry.message)) for entry in module.diagnostics]
    for _, message in warnings:
        if _DAMAGE.search(message):
            raise _unreadable(kind, message)
    return network, warnings


def _pass_on(warnings: list[tuple[str, str]], grid: Grid) -> None:
    """Pass on the warnings about what was read. Most others are about writing it back."""
    doubts = [message for code, message in warnings if code.endswith(_DOUBTS)]
    for message in doubts[:_DOUBTS_SHOWN]:
        grid.notice(f"powerio: {printable(message):.200}.")
    for _, message in warnings:
        unread = _UNREAD.match(message)
        if unread and _AFFECTS_THE_OPF.fullmatch(name := unread[1] or unread[2]):
            grid.leave_out(f"{name} objects")
        elif message.endswith("skipped"):
            grid.leave_out("unconnected elements", f"powerio: {printable(message):.200}.")


def _unreadable(kind: str, reason: str) -> CaseError:
    reason = re.sub(r"^[A-Z_.]+: ", "", " ".join(reason.split()))
    lacks_a_part = kind == "cgmes" and "missing" in reason
    advice = f" {PACK_ALL}" * lacks_a_part
    return CaseError(f"It is {FORMATS[kind]}, but powerio cannot read it: {reason:.300}.{advice}")


def _check_against_stored_flow(fields: dict[str, Any], kind: str) -> None:
    """Note whether the stored voltages balance the buses as read.

    A binary file must pass, as powerio finds no status, phase shift or base power in it.
    """
    is_binary = kind == "pwb"
    miss = stored_flow_miss(fields, with_generators=is_binary)
    if miss is None:
        finding = "The file holds no solved power flow to check its reading against."
    elif not miss.buses:
        finding = "The file's own voltages balance the buses as read, which checks the reading."
    else:
        finding = (
            f"The file's own voltages leave {miss.buses:,} of the buses unbalanced as read, by up "
            f"to {miss.mva:,.1f} MVA at bus {miss.bus:.0f}. They are out of date, or a part of the "
            "network is lost or misread."
        )
        fields["left_out"].append("whatever unbalances the file's own power flow")
    if is_binary and (miss is None or miss.buses):
        raise CaseError(
            f"{finding} PowerWorld's binary format is not documented, so it opens only if that "
            "check passes. Save the case from PowerWorld as a PSS/E RAW file."
        )
    fields["notices"].append(finding)
