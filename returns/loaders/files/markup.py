"""The XML parts of a workbook. One that declares a document type is refused, so no entity of its own is expanded."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO, TypeAlias
from xml.etree import ElementTree
from xml.parsers import expat

from lxml import etree

Element: TypeAlias = etree._Element
Branch: TypeAlias = ElementTree.Element
Attributes: TypeAlias = dict[str, str]

_BYTES_AT_ONCE = 4096
"""So few that elements are dropped before the garbage collector looks at them."""


class DocumentTypeError(ValueError):
    """No spreadsheet program writes one, and its entities could name other files or grow without bound."""


class _RootReachedError(Exception):
    """A document type can come only before the root."""


def is_true(flag: str | None) -> bool:
    return (flag or "").strip() in ("1", "true")


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def attributes_of(element: Element) -> Attributes:
    """By their names without the namespace."""
    return {local_name(str(name)): str(value) for name, value in element.items()}


class Parts:
    """A workbook's archive. Programs differ over the case of its names and the slant of their slashes."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names = {usual_name(name): name for name in archive.namelist()}

    def __contains__(self, part: str) -> bool:
        return usual_name(part) in self._names

    def children(self, part: str, opened: str = "") -> Iterator[Branch]:
        """The root a few children at a time. The child named `opened` is given apart, and in the same way.

        This is the fast way through a long part: only a few elements exist at once, and no event is raised for each.
        """
        self._refuse_document_type(part)
        builder = ElementTree.TreeBuilder()
        holder = builder.start("holder", {})  # The builder does not otherwise give up the root until the end.
        parser = ElementTree.XMLParser(target=builder)
        with self._open(part) as stream:
            while chunk := stream.read(_BYTES_AT_ONCE):
                parser.feed(chunk)
                for root in holder:
                    yield from _take_children(root, opened, complete=False)
        parser.close()
        yield from _take_children(holder[0], opened, complete=True)

    def elements(self, part: str, tags: Sequence[str] | None = None) -> Iterator[Element]:
        """Each element with one of the tags, at any depth, once it is complete."""
        self._refuse_document_type(part)
        with self._open(part) as stream:
            for _, element in etree.iterparse(
                stream, tag=tags, resolve_entities=False, remove_comments=True, remove_pis=True
            ):
                yield element

    def tree(self, part: str) -> Element:
        *_, root = self.elements(part)
        return root

    def has_element(self, part: str, name: str) -> bool:
        """For a manifest, which may name a document type or be ill-formed without harm to the cells."""
        content = self._archive.read(self._names[usual_name(part)]) if part in self else b""
        root = etree.fromstring(content, etree.XMLParser(resolve_entities=False, recover=True)) if content else None
        return root is not None and any(local_name(each.tag).split(":")[-1] == name for each in root.iter("*"))

    def _open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._names[usual_name(part)])

    def _refuse_document_type(self, part: str) -> None:
        def refuse(*_: object) -> None:
            raise DocumentTypeError

        def stop(*_: object) -> None:
            raise _RootReachedError

        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, stop
        with self._open(part) as stream, suppress(_RootReachedError):
            parser.ParseFile(stream)


def _take_children(parent: Branch, opened: str, complete: bool) -> Iterator[Branch]:
    """Until the parent is complete, its last child may still be growing."""
    finished = len(parent) if complete else max(len(parent) - 1, 0)
    taken = Branch(parent.tag)
    taken.extend(parent[:finished])
    if finished:
        yield taken
    for place, child in enumerate(parent) if opened else ():
        if local_name(child.tag) == opened:
            yield from _take_children(child, "", complete=place < finished)
    del parent[:finished]


def usual_name(name: str) -> str:
    return name.replace("\\", "/").lower()
