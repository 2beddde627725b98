"""A set of CSV files on disk, named by its folder or by any one of them."""

from pathlib import Path

from opfcore.errors import CaseError
from opfcore.io.foreign import refuse_if_pypsa
from opfcore.io.limits import TEXT_LIMITS
from opfcore.io.sheets.files import is_csv_name
from opfcore.io.sheets.tables import set_of


def csv_folder(path: Path) -> Path | None:
    """Return the folder of the CSV files that `path` stands for, or None."""
    if path.is_dir():
        return path if _csv_names(path) else None
    return path.parent if is_csv_name(path.name) and path.is_file() else None


def csv_contents(path: Path, folder: Path) -> dict[str, bytes]:
    """Read the files of one case's set, and no others in the folder."""
    names = _csv_names(folder)
    refuse_if_pypsa(names)
    files = [
        folder / name for name in set_of(names, None if path == folder else path.name).values()
    ]
    megabytes = TEXT_LIMITS["CSV"].megabytes
    if sum(file.stat().st_size for file in files) > megabytes * 10**6:
        raise CaseError(f"It is larger than {megabytes} MB, the limit for CSV files.")
    return {file.name: file.read_bytes() for file in files}


def _csv_names(folder: Path) -> list[str]:
    return sorted(
        file.name for file in folder.iterdir() if is_csv_name(file.name) and file.is_file()
    )
