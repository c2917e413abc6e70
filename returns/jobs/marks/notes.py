"""Puts messages in cells' notes, above anything that a note says already. Those of an earlier marking go."""

import re
from collections.abc import Mapping, Sequence

from lxml import etree
from xlsxwriter.utility import xl_cell_to_rowcol

from returns.jobs.marks.package import Package, add_to_sheet, child, link_kinds
from returns.loaders.files.markup import Element

AUTHOR = "life-returns"
_OWN_LINE = re.compile(rf"^(?:Problem|Warning): .*\({AUTHOR}\)$\n?", re.MULTILINE)
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_KEEP_SPACES = "{http://www.w3.org/XML/1998/namespace}space"
_TYPES = "application/vnd.openxmlformats-officedocument"
_SHAPES_A_BLOCK = 1024

# Excel shows a note only if a drawing in this older language gives it a box.
_DRAWING = (
    '<xml xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office" '
    'xmlns:x="urn:schemas-microsoft-com:office:excel">{}</xml>'
)
_LAYOUT = '<o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data=""/></o:shapelayout>'
_BOX_TYPE = (
    '<v:shapetype id="_x0000_t202" coordsize="21600,21600" o:spt="202" path="m,l,21600r21600,l21600,xe">'
    '<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_BOX = (
    '<v:shape id="_x0000_s{number}" type="#_x0000_t202" fillcolor="#ffffe1" o:insetmode="auto" '
    'style="position:absolute;width:260pt;height:105pt;visibility:hidden"><v:fill color2="#ffffe1"/>'
    '<v:shadow on="t" color="black" obscured="t"/><v:path o:connecttype="none"/><v:textbox/>'
    '<x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/><x:Anchor>{anchor}</x:Anchor>'
    "<x:AutoFill>False</x:AutoFill><x:Row>{row}</x:Row><x:Column>{column}</x:Column></x:ClientData></v:shape>"
)
_LAST_ROW, _LAST_COLUMN = 1_048_575, 16_383


def write_notes(package: Package, part: str, notes: Mapping[str, Sequence[str]]) -> None:
    """`notes` has each cell's lines, which begin "Problem: " or "Warning: "."""
    marked_before = any(AUTHOR.encode() in package.content(each) for each in package.linked(part, "comments").values())
    if not (notes or marked_before):
        return
    comments = _comments(package, part)
    listed = comments.findall("{*}commentList")[0]
    by_cell = {each.get("ref", ""): each for each in listed.iterfind("{*}comment")}
    emptied = [cell for cell, comment in by_cell.items() if _take_own_lines(comment) and cell not in notes]
    for cell in emptied:
        listed.remove(by_cell[cell])
    new = [cell for cell in notes if cell not in by_cell]
    author = _author(comments)
    for cell in new:
        by_cell[cell] = child(listed, "comment", ref=cell, authorId=author)
        child(by_cell[cell], "text")
    for cell, lines in notes.items():
        _put_first(by_cell[cell].findall("{*}text")[0], lines)
    drawing = _drawing(package, part)
    _remove_boxes(drawing, emptied)
    _add_boxes(package, drawing, new)


def _comments(package: Package, part: str) -> Element:
    if parts := package.linked(part, "comments"):
        return package.edit(next(iter(parts.values())))
    namespace = etree.QName(package.edit(part)).namespace
    root = etree.fromstring(f'<comments xmlns="{namespace}"><authors/><commentList/></comments>')
    package.add(part, "comments", "xl/comments{}.xml", f"{_TYPES}.spreadsheetml.comments+xml", root)
    return root


def _author(comments: Element) -> str:
    authors = comments.findall("{*}authors")[0]
    names = [each.text for each in authors]
    if AUTHOR not in names:
        child(authors, "author").text = AUTHOR
    return str([*names, AUTHOR].index(AUTHOR))


def _take_own_lines(comment: Element) -> bool:
    """Whether the note held nothing else."""
    texts = comment.findall(".//{*}t")
    had_any = any(_OWN_LINE.search(each.text or "") for each in texts)
    for each in texts if had_any else ():
        each.text = _OWN_LINE.sub("", each.text or "")
    return had_any and not any((each.text or "").strip() for each in texts)


def _put_first(text: Element, lines: Sequence[str]) -> None:
    if (plain := text.find("{*}t")) is not None:
        text.insert(0, run := child(text, "r"))
        run.append(plain)
    text.insert(0, run := child(text, "r"))
    font = child(run, "rPr")
    child(font, "sz", val="9")
    child(font, "rFont", val="Tahoma")
    own = child(run, "t")
    own.set(_KEEP_SPACES, "preserve")
    own.text = "".join(f"{_NOT_IN_XML.sub(' ', line)} ({AUTHOR})\n" for line in lines)


def _drawing(package: Package, part: str) -> Element:
    sheet = package.edit(part)
    link = f"{{{link_kinds(sheet)}}}id"
    if (named := sheet.find("{*}legacyDrawing")) is not None:
        return package.edit(package.linked(part, "vmlDrawing")[named.get(link, "")])
    root = etree.fromstring(_DRAWING.format(_LAYOUT))
    link_id = package.add(part, "vmlDrawing", "xl/drawings/vmlDrawing{}.vml", f"{_TYPES}.vmlDrawing", root)
    add_to_sheet(sheet, "legacyDrawing").set(link, link_id)
    return root


def _remove_boxes(drawing: Element, cells: Sequence[str]) -> None:
    places = set(map(xl_cell_to_rowcol, cells))
    for shape in drawing.findall("{*}shape"):
        note = shape.find("{*}ClientData[@ObjectType='Note']")
        if note is not None and (int(note.findtext("{*}Row", "-1")), int(note.findtext("{*}Column", "-1"))) in places:
            drawing.remove(shape)


def _add_boxes(package: Package, drawing: Element, cells: Sequence[str]) -> None:
    """Shapes are numbered throughout the workbook, in blocks that each drawing claims."""
    if not cells:
        return
    drawings = [package.edit(name) for name in package.names() if name.endswith(".vml")]
    claims = [claim.get("data", "") for each in drawings for claim in each.iterfind(".//{*}idmap")]
    block = 1 + max((int(each) for claim in claims for each in re.findall(r"\d+", claim)), default=0)
    if (claim := drawing.find(".//{*}idmap")) is not None:
        blocks = map(str, range(block, block + len(cells) // _SHAPES_A_BLOCK + 1))
        claim.set("data", ",".join([*re.findall(r"\d+", claim.get("data", "")), *blocks]))
    shapes = [] if drawing.find("{*}shapetype[@id='_x0000_t202']") is not None else [_BOX_TYPE]
    for number, (row, column) in enumerate(map(xl_cell_to_rowcol, cells), block * _SHAPES_A_BLOCK + 1):
        left, top = min(column + 1, _LAST_COLUMN - 4), min(row, _LAST_ROW - 7)
        anchor = f"{left}, 15, {top}, 2, {left + 4}, 15, {top + 7}, 2"
        shapes.append(_BOX.format(number=number, anchor=anchor, row=row, column=column))
    drawing.extend(list(etree.fromstring(_DRAWING.format("".join(shapes)))))
