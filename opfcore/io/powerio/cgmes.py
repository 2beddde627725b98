"""The XML files of a CGMES model, which come loose, in a ZIP file, or each in a ZIP of its own."""

import re
from collections.abc import Mapping
from pathlib import Path

from opfcore.errors import CaseError
from opfcore.io.limits import MAX_FILE_BYTES, check_size
from opfcore.io.sheets.files import is_zip, opened_zip, unzipped, zipped
from opfcore.io.text import decode

PACK_ALL = "Pack its EQ, TP and SSH files, and any boundary files, in one ZIP."
_NAMESPACE, _HEAD = "iec.ch/TC57", 5000
"""What every profile names among its first characters."""
_NOT_A_MODEL = (".csv", "xl/workbook.xml", "content.xml")


def is_profile_name(name: str) -> bool:
    return name.lower().endswith((".xml", ".zip")) and not name.rpartition("/")[2].startswith(".")


def is_model(data: bytes) -> bool:
    """Say whether a ZIP file may be a CGMES model. Workbooks are zipped XML too."""
    with opened_zip(data) as archive:
        names = archive.namelist()
    others = any(name.lower().endswith(_NOT_A_MODEL) for name in names)
    return not others and any(map(is_profile_name, names))


def is_part_of_model(data: bytes) -> bool:
    return is_model(data) if is_zip(data) else _NAMESPACE.encode() in data[:_HEAD]


def folder_contents(path: Path) -> dict[str, bytes]:
    """Return the files in a folder that may be profiles."""
    if not path.is_dir():
        return {}
    files = [
        file for file in sorted(path.iterdir()) if is_profile_name(file.name) and file.is_file()
    ]
    if sum(file.stat().st_size for file in files) > MAX_FILE_BYTES:
        raise CaseError(
            f"The folder's XML and ZIP files pass {MAX_FILE_BYTES // 10**6} MB, the limit."
        )
    return {file.name: file.read_bytes() for file in files}


def model_archive(files: Mapping[str, bytes]) -> bytes:
    """Return one flat ZIP file of all the profiles, in UTF-8."""
    texts: list[str] = []
    for data in files.values():
        for profile in unzipped(data, is_profile_name).values() if is_zip(data) else [data]:
            texts.append(decode(profile).text)
        if sum(map(len, texts)) > MAX_FILE_BYTES:
            break  # and is refused, with no more unpacked
    check_size("".join(texts), "XML")
    profiles = [utf8_xml(text) for text in dict.fromkeys(texts) if _NAMESPACE in text[:_HEAD]]
    if not profiles:
        raise CaseError("It holds no CSV tables and no CGMES model. Open the case in it by itself.")
    if not any(b"SteadyStateHypothesis" in profile for profile in profiles):
        raise CaseError(f"This CGMES model has no SSH file, which holds its loads. {PACK_ALL}")
    return zipped({f"{number}.xml": profile for number, profile in enumerate(profiles)})


def utf8_xml(text: str) -> bytes:
    """Return the text in UTF-8, without a declaration that may name the encoding it had."""
    if "<!DOCTYPE" in text:
        raise CaseError("It defines XML entities, which no network file does.")
    return re.sub(r"\A\s*<\?xml[^>]*>", '<?xml version="1.0" encoding="UTF-8"?>', text).encode()
