"""The zip archives and XML files that hold a unit, in a form that every importer reads."""

import io
import zipfile
from collections.abc import Mapping
from xml.etree.ElementTree import Element, indent, tostring


def xml_file(root: Element) -> bytes:
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True)


def zipped(entries: Mapping[str, bytes | str]) -> bytes:
    """Return a compressed archive whose bytes depend on its entries alone."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in entries.items():
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
