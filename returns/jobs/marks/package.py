"""An xlsx archive in which a few parts are edited. Every other part is copied byte for byte."""

import io
import posixpath
import zipfile
from collections.abc import Collection
from itertools import count
from typing import Any
from urllib.parse import unquote

from lxml import etree

from returns.loaders.files.markup import Element, Parts, local_name, usual_name

_LINKS = "http://schemas.openxmlformats.org/package/2006/relationships"
_LINK_KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_STRICT_LINK_KINDS = "http://purl.oclc.org/ooxml/officeDocument/relationships"
_SHEET_CHILDREN = (
    "sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "sheetCalcPr", "sheetProtection",
    "protectedRanges", "scenarios", "autoFilter", "sortState", "dataConsolidate", "customSheetViews", "mergeCells",
    "phoneticPr", "conditionalFormatting", "dataValidations", "hyperlinks", "printOptions", "pageMargins", "pageSetup",
    "headerFooter", "rowBreaks", "colBreaks", "customProperties", "cellWatches", "ignoredErrors", "smartTags",
    "drawing", "legacyDrawing",
)  # fmt: skip
"""In the order that Excel insists on."""


class Package(Parts):
    def __init__(self, archive: zipfile.ZipFile) -> None:
        super().__init__(archive)
        self._edited: dict[str, Element] = {}

    def content(self, part: str) -> bytes:
        with self._open(part) as stream:
            return stream.read()

    def names(self) -> list[str]:
        return list(self._names)

    def edit(self, part: str) -> Element:
        """The part's root. Changes to it are saved."""
        if usual_name(part) not in self._edited:
            content = self.content(part)
            if part.lower().endswith(".vml"):
                # Excel leaves the line breaks of a button's caption unclosed.
                content = content.replace(b"</br>", b"").replace(b"<br>", b"<br/>")
            root = etree.fromstring(content, etree.XMLParser(resolve_entities=False))
            self._edited[usual_name(part)] = root
        return self._edited[usual_name(part)]

    def linked(self, sheet: str, kind: str) -> dict[str, str]:
        """The parts of a kind to which the sheet leads, by the id of each link."""
        if _links_part(sheet) not in self:
            return {}
        folder = posixpath.join("/", posixpath.dirname(sheet))
        return {
            link.get("Id", ""): posixpath.normpath(posixpath.join(folder, unquote(link.get("Target", "")))).lstrip("/")
            for link in self.tree(_links_part(sheet))
            if posixpath.basename(link.get("Type", "")) == kind
        }

    def add(self, sheet: str, kind: str, pattern: str, content_type: str, root: Element) -> str:
        """A new part, named as `pattern` with a number, and the id of the sheet's link to it."""
        part = next(name for name in map(pattern.format, count(1)) if name not in self)
        self._enter(part, root)
        child(self.edit("[Content_Types].xml"), "Override", PartName=f"/{part}", ContentType=content_type)
        if _links_part(sheet) not in self:
            self._enter(_links_part(sheet), etree.fromstring(f'<Relationships xmlns="{_LINKS}"/>'))
        links = self.edit(_links_part(sheet))
        taken = {link.get("Id") for link in links}
        link_id = next(name for name in map("rId{}".format, count(1)) if name not in taken)
        target = posixpath.relpath(f"/{part}", f"/{posixpath.dirname(sheet)}")
        child(links, "Relationship", Id=link_id, Type=f"{link_kinds(self.edit(sheet))}/{kind}", Target=target)
        return link_id

    def tree(self, part: str) -> Element:
        return self._edited[usual_name(part)] if usual_name(part) in self._edited else super().tree(part)

    def saved(self) -> bytes:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for key, name in self._names.items():
                if key in self._edited:
                    declared: Any = None if key.endswith(".vml") else True
                    text = etree.tostring(self._edited[key], encoding="UTF-8", standalone=declared)
                    archive.writestr(name, text)
                else:
                    archive.writestr(name, self.content(name))
        return content.getvalue()

    def _enter(self, part: str, root: Element) -> None:
        self._names[usual_name(part)], self._edited[usual_name(part)] = part, root


def _links_part(sheet: str) -> str:
    return posixpath.join(posixpath.dirname(sheet), "_rels", f"{posixpath.basename(sheet)}.rels")


def link_kinds(sheet: Element) -> str:
    return _STRICT_LINK_KINDS if sheet.tag.startswith("{http://purl.oclc.org/") else _LINK_KINDS


def child(parent: Element, name: str, /, **attributes: str) -> Element:
    """A new last child, in its parent's namespace."""
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, name), attributes)


def child_after(parent: Element, name: str, earlier: Collection[str]) -> Element:
    places = [at for at, each in enumerate(parent, 1) if local_name(str(each.tag)) in earlier]
    parent.insert(max(places, default=0), added := child(parent, name))
    return added


def add_to_sheet(sheet: Element, name: str) -> Element:
    return child_after(sheet, name, _SHEET_CHILDREN[: _SHEET_CHILDREN.index(name) + 1])
