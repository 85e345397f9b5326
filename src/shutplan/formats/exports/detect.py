"""Telling a project tool's file from its first bytes, without loading its reader."""

import codecs
from pathlib import Path

_WIDE = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def is_wide(data: bytes) -> bool:
    """Whether a file is in UTF-16."""
    return data.startswith(_WIDE)


def _opening(data: bytes) -> str:
    return data[:200].decode("utf-16" if is_wide(data) else "utf-8-sig", "replace").lstrip()


def is_xer(data: bytes) -> bool:
    """Whether a file starts as Primavera's do."""
    return _opening(data).startswith("ERMHDR")


def is_export(data: bytes, path: Path) -> bool:
    """Whether a file is meant as Primavera's .xer or MS Project's XML."""
    if is_xer(data):
        return True
    if b"office:spreadsheet" in data[:2000] or b"<html" in data[:2000].lower():  # tables, in other clothes
        return False
    return path.suffix.lower() in (".xer", ".xml", ".mpp") or _opening(data).startswith(("<?xml", "<Project"))
