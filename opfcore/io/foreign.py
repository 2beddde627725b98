"""Formats that are not read: what each is, and how to convert it."""

import re

from opfcore.errors import CaseError

_WITH_POWERIO = (
    "Convert it with powerio: open('case.m', 'w').write(powerio.emit(powerio.parse(FILE), "
    "'matpower').text)"
)
_PICKLE = (
    "a Python pickle, and opening one can run any code. If you trust it, load it yourself; save a "
    "pandapower network again with pandapower.to_json(net, 'net.json')"
)
PYPSA = "a PyPSA network. Write it with network.export_to_csv_folder(FILE). " + _WITH_POWERIO
_CDF = "in the IEEE Common Data Format (CDF). Convert it in MATPOWER: cdf2mpc(FILE, 'case.m')"
_AS_RAW = "Save it from {} as a PSS/E RAW file or a MATPOWER file"
_OLD_WORKBOOK = "an old or encrypted Office file. Save it as .xlsx, without a password"

_BY_SUFFIX = {
    **dict.fromkeys((".p", ".pkl", ".pickle"), _PICKLE),
    **dict.fromkeys((".nc", ".h5"), f"a netCDF or HDF5 file, perhaps {PYPSA}"),
    **dict.fromkeys((".cdf", ".cf"), _CDF),
    **dict.fromkeys((".sav", ".rawx"), "a PSS/E case, but not RAW. " + _AS_RAW.format("PSS/E")),
    **dict.fromkeys((".pwb", ".aux"), "a PowerWorld case. " + _AS_RAW.format("PowerWorld")),
    **dict.fromkeys((".pfd", ".dgs"), "a PowerFactory case. " + _AS_RAW.format("PowerFactory")),
    ".epc": "a PSLF case. " + _WITH_POWERIO,
    ".dss": "an OpenDSS circuit, which has three separate phases. Only balanced networks open",
    ".uct": "a UCTE file. Read it with pandapower's from_ucte, and open that network",
    ".xml": "an XML file. If it is CIM, read it with pandapower's from_cim, and open that network",
}
_BY_START = {
    **{bytes([0x80, protocol]): _PICKLE for protocol in range(2, 6)},
    b"\x89HDF": _BY_SUFFIX[".nc"],
    b"CDF\x01": _BY_SUFFIX[".nc"],
    b"CDF\x02": _BY_SUFFIX[".nc"],
    b"\xd0\xcf\x11\xe0": _OLD_WORKBOOK,
    b"\x1f\x8b": "packed with gzip. Unpack it, and open the file inside",
    b"Octave-1-": "in Octave's binary format. Save it again with save('-v7', 'case.mat', 'mpc')",
    b"<?xml": _BY_SUFFIX[".xml"],
}
_CDF_MARK = re.compile(rb"(?m)^BUS DATA FOLLOWS")


def refuse_if_foreign(data: bytes, suffix: str) -> None:
    by_start = (what for start, what in _BY_START.items() if data.startswith(start))
    what = _CDF if _CDF_MARK.search(data[:2000]) else next(by_start, _BY_SUFFIX.get(suffix))
    if what:
        raise CaseError(f"It is {what}.")


def refuse_if_pypsa(names: list[str]) -> None:
    """By the names of its sheets or CSV files."""
    stems = {name.lower().rpartition("/")[2].removesuffix(".csv") for name in names}
    if "buses" in stems and stems & {"network", "generators", "lines", "snapshots"}:
        raise CaseError(f"It is {PYPSA}.")
