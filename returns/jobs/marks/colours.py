"""Colours cells by a conditional format, so that their own formats stay as they are and the colour can be taken off."""

from collections.abc import Mapping

from returns.jobs.marks.package import Package, add_to_sheet, child, child_after
from returns.loaders.files.markup import Element

_ALWAYS = 'ISTEXT("life-returns")'
_COLOURS = {"error": "FFFFC7CE", "warning": "FFFFEB9C"}
_BEFORE_DXFS = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles")


def colour_cells(package: Package, part: str, styles_part: str, severities: Mapping[str, str]) -> None:
    """The colours of an earlier marking go."""
    if styles_part not in package or not (severities or b"life-returns" in package.content(part)):
        return
    sheet = package.edit(part)
    for formatting in sheet.findall("{*}conditionalFormatting"):
        for rule in formatting.findall("{*}cfRule"):
            if rule.findtext("{*}formula") == _ALWAYS:
                formatting.remove(rule)
        if formatting.find("{*}cfRule") is None:
            sheet.remove(formatting)
    for severity, colour in _COLOURS.items():
        if cells := [cell for cell, each in severities.items() if each == severity]:
            for rule in sheet.iterfind(".//{*}cfRule[@priority]"):
                rule.set("priority", str(int(rule.attrib["priority"]) + 1))
            formatting = add_to_sheet(sheet, "conditionalFormatting")
            formatting.set("sqref", " ".join(cells))
            fill = _new_fill(package.edit(styles_part), colour)
            child(child(formatting, "cfRule", type="expression", dxfId=fill, priority="1"), "formula").text = _ALWAYS


def _new_fill(styles: Element, colour: str) -> str:
    if (fills := styles.find("{*}dxfs")) is None:
        fills = child_after(styles, "dxfs", _BEFORE_DXFS)
    child(child(child(child(fills, "dxf"), "fill"), "patternFill"), "bgColor", rgb=colour)
    number = len(fills.findall("{*}dxf"))
    fills.set("count", str(number))
    return str(number - 1)
