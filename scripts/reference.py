"""Writes docs/reference.md from the declarations of the sheets: python scripts/reference.py"""

from pathlib import Path

from returns.jobs.starters import STARTERS
from returns.loaders.sheets.columns import Column, Sheet

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"
_INTRODUCTION = """# Sheet reference

Every sheet and column. `scripts/reference.py` writes this page from the declarations that the loaders use.
[Inputs](inputs.md) says how files are read. Columns in **bold** must be filled in.
"""


def _row(column: Column) -> str:
    name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
    also = f" Also headed: {', '.join(column.synonyms)}." if column.synonyms else ""
    default = "" if column.default is None else column.default
    return f"| {name} | {column.kind.describe()} | {default} | {column.help}{also} |"


def reference() -> str:
    sheets: dict[str, Sheet] = {sheet.name: sheet for starter in STARTERS.values() for sheet in starter.sheets}
    parts, seen = [_INTRODUCTION], []
    for sheet in sheets.values():
        parts.append(f"## {sheet.name}\n\n{sheet.help}\n")
        if sheet.columns not in seen:
            seen.append(sheet.columns)
            header = f"| {'Setting' if sheet.settings else 'Column'} | Holds | If blank | Meaning |\n|---|---|---|---|"
            parts.append("\n".join([header, *map(_row, sheet.columns)]) + "\n")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
