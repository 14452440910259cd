"""Unpack a workbook's zip archive within limits of size, and pack it again."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Mapping

from tspdpr._files.recognise import describe_archive
from tspdpr._files.source import unpacked_limit
from tspdpr._files.xml_spans import Element, find_elements

MAX_PARTS = 10_000


def unpack(data: bytes, is_workbook: bool = True) -> dict[str, bytes]:
    """Return each part by its name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            refusal = _refusal(members, unpacked_limit(len(data)), is_workbook)
            # Asking for no more than a part claims bounds the memory if the claim is false.
            parts = (
                {}
                if refusal
                else {
                    each.filename: archive.open(each).read(each.file_size + 1) for each in members
                }
            )
    except Exception as error:  # zipfile lets through whatever each decompressor raises.
        raise ValueError(f"a damaged Excel workbook or zip archive ({error!r:.100})") from None
    if refusal:
        raise ValueError(refusal)
    # Old versions of .NET put backslashes in the names.
    return {name.replace("\\", "/"): content for name, content in parts.items()}


def _refusal(members: list[zipfile.ZipInfo], limit: int, is_workbook: bool) -> str | None:
    names = [each.filename for each in members]
    kind = "workbook" if is_workbook else "zip archive"
    if is_workbook and not any(re.search(r"workbook[0-9]*\.xml$", name) for name in names):
        return f"this is {describe_archive(names)}"
    if len(members) > MAX_PARTS:
        return f"a {kind} may have {MAX_PARTS:,} parts"
    if sum(each.file_size for each in members) > limit:
        return (
            f"expands past {limit >> 20} MiB, the limit for a {kind} of this size; if you trust "
            f"it, {'save the sheet as CSV' if is_workbook else 'unpack it first'}"
        )
    if any(
        each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members
    ):
        return f"the {kind} is compressed in an unusual way; only Deflate is read"
    return None


def pack(parts: Mapping[str, bytes], compression: int = zipfile.ZIP_DEFLATED) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return file.getvalue()


def relationships_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def related(parts: Mapping[str, bytes], part: str) -> list[tuple[str, str, Element]]:
    """Return the kind, the name and the relationship of each part that `part` refers to."""
    listing = parts.get(relationships_of(part))
    found = []
    for element in find_elements(listing, {("Relationships", "Relationship")}) if listing else ():
        target = posixpath.join("/", posixpath.dirname(part), element.attributes.get("Target", ""))
        if (name := posixpath.normpath(target).lstrip("/")) in parts:
            found.append((posixpath.basename(element.attributes.get("Type", "")), name, element))
    return found
