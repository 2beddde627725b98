"""Formats that are not read: what each is, and how to convert it."""

from opfcore.errors import CaseError
from opfcore.io.matfile import SAVE_AGAIN

_WITH_POWERIO = (
    "Convert it with powerio: open('case.m', 'w').write(powerio.emit(powerio.parse(FILE), "
    "'matpower').text)"
)
_PICKLE = (
    "a Python pickle, and opening one can run any code. If you trust it, load it yourself; save a "
    "pandapower network again with pandapower.to_json(net, 'net.json')"
)
PYPSA = "a PyPSA network. Write it with network.export_to_csv_folder(FILE). " + _WITH_POWERIO
_AS_RAW = "Save it from {} as a PSS/E RAW file or a MATPOWER file"
_OLD_WORKBOOK = "an old or encrypted Office file. Save it as .xlsx, without a password"

_BY_SUFFIX = {
    **dict.fromkeys((".p", ".pkl", ".pickle"), _PICKLE),
    **dict.fromkeys((".nc", ".h5"), f"a netCDF or HDF5 file, perhaps {PYPSA}"),
    ".sav": "a PSS/E case, but not RAW. " + _AS_RAW.format("PSS/E"),
    ".pwb": "a PowerWorld case that was saved as text. " + _AS_RAW.format("PowerWorld"),
    **dict.fromkeys((".pfd", ".dgs"), "a PowerFactory case. " + _AS_RAW.format("PowerFactory")),
    ".epc": "a PSLF case. " + _WITH_POWERIO,
    ".dss": "an OpenDSS circuit, which has three separate phases. Only balanced networks open",
    ".uct": "a UCTE file. Read it with pandapower's from_ucte, and open that network",
    ".xml": "an XML file, but neither XIIDM nor CGMES",
    ".xlsx": "not an Excel workbook, though its name says so",
}
_BY_START = {
    **{bytes([0x80, protocol]): _PICKLE for protocol in range(2, 6)},
    b"\x89HDF": _BY_SUFFIX[".nc"],
    b"CDF\x01": _BY_SUFFIX[".nc"],
    b"CDF\x02": _BY_SUFFIX[".nc"],
    b"\xd0\xcf\x11\xe0": _OLD_WORKBOOK,
    b"\x1f\x8b": "packed with gzip. Unpack it, and open the file inside",
    b"Octave-1-": "in Octave's binary format. Save it again with save('-v7', 'case.mat', 'mpc')",
}


def refuse_by_start(data: bytes) -> None:
    for start, what in _BY_START.items():
        if data.startswith(start):
            raise CaseError(f"It is {what}.")


def refuse_by_suffix(suffix: str) -> None:
    """Explain by its suffix, where possible, why a file of unknown content is not read."""
    if suffix == ".mat":
        raise CaseError(SAVE_AGAIN)
    if suffix == ".csv":
        raise CaseError(
            "One CSV file is only one table. Open info, bus, gen, branch and gencost together: "
            "as a folder, a ZIP file, or one upload of several files."
        )
    if suffix in _BY_SUFFIX:
        raise CaseError(f"It is {_BY_SUFFIX[suffix]}.")


def refuse_if_pypsa(names: list[str]) -> None:
    """Refuse a PyPSA network, which shows in the names of its sheets or CSV files."""
    stems = {name.lower().rpartition("/")[2].removesuffix(".csv") for name in names}
    if "buses" in stems and stems & {"network", "generators", "lines", "snapshots"}:
        raise CaseError(f"It is {PYPSA}.")
