"""Templates set out as insurers print them, for the tests of the readers."""

import io
from html import escape

from pdfminer.fontmetrics import FONT_METRICS

from returns.loaders.review.pdf import read_pdf
from returns.reports.template_layouts import template_set

FORMS = template_set("eu").templates
RATIOS = {("S.23.01.01", "R0620"), ("S.23.01.01", "R0640")}
_WIDTHS = FONT_METRICS["Helvetica"][1]
_TURNS = {0: "1 0 0 1 0 0", 1: "0 1 -1 0 842 0", 2: "-1 0 0 -1 842 842", 3: "0 -1 1 0 0 842"}
_PARTS = {
    "S.02.01.02": [("R0030", "R0500", "C0010"), ("R0510", "R1000", "C0010")],
    "S.23.01.01": [("R0010", "R0640", "C0010 C0020 C0030 C0040 C0050"), ("R0700", "R0790", "C0060")],
    "S.25.01.21": [("R0010", "R0100", "C0110 C0090 C0120"), ("R0130", "R0440", "C0100"), ("R0640", "R0690", "C0130")],
    "S.28.01.01": [
        ("R0010", "R0010", "C0010"),
        ("R0020", "R0170", "C0020 C0030"),
        ("R0200", "R0200", "C0040"),
        ("R0210", "R0250", "C0050 C0060"),
        ("R0300", "R0400", "C0070"),
    ],
}
_WORDS = (
    "riserve tecniche calcolate come un elemento unico a norma dell'articolo 304 della direttiva 2009/138/CE Tier 1"
)


def parts():
    """Each template's name, with the rows and columns of each of its tables."""
    for name, tables in _PARTS.items():
        rows = [row for row in FORMS[name].rows if row != "RFF"]
        yield name, [([r for r in rows if first <= r <= last], columns.split()) for first, last, columns in tables]


def made_up(chance):
    """Figures of every length and either sign, in half of the open cells."""
    figures = {}
    for name, tables in parts():
        for row in (row for rows, _ in tables for row in rows):
            for column in FORMS[name].open_columns(row):
                if (name, row) in RATIOS:
                    figures[name, row, column] = chance.randint(101, 640) / 100
                elif chance.random() < 0.5:
                    figures[name, row, column] = int(10 ** chance.uniform(0, 7.5)) * chance.choice([1, 1, 1, -1])
    return figures


def caption(chance, longest):
    return " ".join(["Voce", *_WORDS.split()[: chance.choice([1, 2, 2, 3, longest // 2, longest])]])


def written(cell, value, group=".", negative="-{}", ratio="{:.0%}"):
    if cell[:2] in RATIOS:
        return ratio.format(value).replace(".", "," if group == "." else ".")
    digits = f"{abs(value):,.0f}".replace(",", group)
    return negative.format(digits) if value < 0 else digits


def as_read(found):
    return {tuple(each.code): each.value for each in found.figures if each.value}


def messages(found):
    return "\n".join(dict.fromkeys(str(each.problem) for each in found.unread))


def quietly_wrong(found, figures):
    """The cells that were misread, or lost with no word."""
    read = as_read(found)

    def is_reported(cell):
        return any(
            all(a in (None, b) for a, b in zip((u.template, u.row, u.column), cell, strict=True)) for u in found.unread
        )

    wrong = {cell: (value, figures.get(cell)) for cell, value in read.items() if value != figures.get(cell)}
    return wrong | {
        cell: (None, value) for cell, value in figures.items() if cell not in read and not is_reported(cell)
    }


class Paper:
    """A square PDF in Helvetica, with everything at a stated place. `y` counts downwards."""

    def __init__(self, size=8, turn=0, rotate=0):
        self.size, self.turn, self.rotate, self.pages = size, turn, rotate, [[]]

    def page(self):
        self.pages.append([])
        return self

    def width(self, text, size=None):
        return sum(_WIDTHS.get(letter, 278) for letter in text) * (size or self.size) / 1000

    def text(self, x, y, text, align="left", size=None, mode=0):
        x -= self.width(text, size) * {"left": 0, "center": 0.5, "right": 1}[align]
        shown = text.encode("cp1252").hex()
        self.pages[-1].append(f"BT /F {size or self.size} Tf {mode} Tr {x:.2f} {842 - y:.2f} Td <{shown}> Tj ET")
        return self

    def rule(self, x0, y0, x1, y1):
        self.pages[-1].append(f"0.3 w {x0} {842 - y0} m {x1} {842 - y1} l S")

    def picture(self):
        self.pages[-1].append("q 700 0 0 700 50 50 cm BI /W 1 /H 1 /CS /G /BPC 8 /F /AHx ID cc> EI Q")
        return self

    def table(self, text, y=60, x=40, step=70):
        """Lines of cells parted by bars: a caption, a row's code, then figures to the right of centred codes."""
        for line in text.strip("\n").splitlines():
            for at, cell in enumerate(each.strip() for each in line.split("|")):
                edge = x + 160 + (at - 1) * step
                if cell and at < 2:
                    self.text(x + 130 * at, y, cell)
                elif cell:
                    self.text(
                        *((edge - step / 2, y, cell, "center") if cell[:2] == "C0" else (edge - 3, y, cell, "right"))
                    )
            y += 12
        return self

    def content(self):
        font = "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>"
        kids = " ".join(f"{4 + 2 * at} 0 R" for at in range(len(self.pages)))
        objects = ["<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages/Count {len(self.pages)}/Kids[{kids}]>>", font]
        for at, page in enumerate(self.pages):
            stream = "\n".join([f"{_TURNS[self.turn]} cm", *page])
            objects += [
                f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 842 842]/Rotate {self.rotate}"
                f"/Resources<</Font<</F 3 0 R>>>>/Contents {5 + 2 * at} 0 R>>",
                f"<</Length {len(stream)}>>\nstream\n{stream}\nendstream",
            ]
        out, starts = io.StringIO("%PDF-1.4\n"), []
        out.seek(0, io.SEEK_END)
        for number, each in enumerate(objects, 1):
            starts.append(out.tell())
            out.write(f"{number} 0 obj\n{each}\nendobj\n")
        index, count = out.tell(), len(objects) + 1
        out.write(f"xref\n0 {count}\n0000000000 65535 f \n" + "".join(f"{at:010} 00000 n \n" for at in starts))
        out.write(f"trailer\n<</Size {count}/Root 1 0 R>>\nstartxref\n{index}\n%%EOF")
        return out.getvalue().encode()

    def read(self, **options):
        return read_pdf(self.content(), "sfcr.pdf", **options)


def random_style(chance):
    pick = chance.choice
    return {
        "figures": pick(["right", "right", "right", "center", "left"]),
        "codes": pick(["center", "center", "as figures"]),
        "code_first": pick([True, False]),
        "code_height": pick([0, 0.5, 1]),
        "figure_height": pick([0, 0.5, 1]),
        "padding": pick([0, 1.5, 4]),
        "ruled": pick([True, False]),
        "group": pick([".", ",", " ", "'", "\xa0"]),
        "negative": pick(["-{}", "({})", "{}-", "- {}", "far"]),
        "nil": pick(["", "-", "0", "\u2013"]),
        "ratio": pick(["{:.0%}", "{:.1%}", "{:.2f}"]),
        "repeats_header": pick([True, False]),
        "last_year": pick([False, False, True]),
        "turn": pick([0, 0, 0, 1, 3]),
        "longest": pick([3, 16]),
    }


def typeset(figures, style, chance):
    """The four main templates, in columns of uneven width, with captions that wrap and tables that run over pages."""
    paper = (
        Paper(7, style["turn"]).text(300, 300, "Esempio Vita S.p.A.").text(300, 330, "Relazione al 31 dicembre 2025")
    )
    for name, tables in parts():
        paper.page().text(40, 40, f"{name} - Modello").text(40, 52, "Importi in migliaia di euro")
        y = 70
        for rows, columns in tables:
            edges = [250]
            for _ in range(len(columns) + style["last_year"]):
                edges.append(edges[-1] + chance.choice([48, 60, 90]))
            y = _header(paper, y + 15 if y < 540 else _new_page(paper), columns, edges, style)
            for row in rows:
                if y > 600:
                    y = _new_page(paper)
                    y = _header(paper, y, columns, edges, style) if style["repeats_header"] else y
                cells = [(name, row, column) for column in columns]
                values = [figures.get(cell, 0) if cell[2] in FORMS[name].open_columns(row) else None for cell in cells]
                if style["last_year"]:
                    cells, values = [*cells, cells[0]], [*values, chance.randint(1, 99999) if any(values) else 0]
                y = _row(paper, y, row, dict(enumerate(zip(cells, values, strict=True))), edges, style, chance)
        paper.text(edges[1] - 10, 680, str(len(paper.pages)))
    return paper


def _new_page(paper):
    paper.text(300, 680, str(len(paper.pages))).page()
    return 50


def _set(paper, y, text, left, right, align):
    paper.text({"left": left + 2, "center": (left + right) / 2, "right": right - 2}[align], y, text, align)


def _header(paper, y, columns, edges, style):
    align = style["figures"] if style["codes"] == "as figures" else "center"
    for at, column in enumerate(columns):
        _set(paper, y, f"Classe {at + 1}", edges[at], edges[at + 1], align)
        _set(paper, y + 10, column, edges[at], edges[at + 1], align)
    if style["last_year"]:
        _set(paper, y, "2024", edges[-2], edges[-1], align)
    if style["ruled"]:
        paper.rule(40, y + 13, edges[-1], y + 13)
    return y + 13


def _row(paper, top, row, cells, edges, style, chance):
    lines = [""]
    for word in caption(chance, style["longest"]).split():
        if paper.width(f"{lines[-1]} {word}") > 170:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    first, depth = top + style["padding"] / 2 + 6.5, 8.4 * (len(lines) - 1)
    for at, line in enumerate(lines):
        paper.text(72 if style["code_first"] else 40, first + 8.4 * at, line)
    paper.text(40 if style["code_first"] else 220, first + depth * style["code_height"], row)
    y, is_far = first + depth * style["figure_height"], style["negative"] == "far"
    for at, (cell, value) in cells.items():
        if value and value < 0 and is_far and style["figures"] == "right":
            paper.text(edges[at] + 2, y, "-")
            value = -value
        if value is not None:
            negative = "-{}" if is_far else style["negative"]
            text = written(cell, value, style["group"], negative, style["ratio"]) if value else style["nil"]
            _set(paper, y, text, edges[at], edges[at + 1], style["figures"])
    bottom = top + depth + 8.4 + style["padding"]
    if style["ruled"]:
        paper.rule(40, bottom, edges[-1], bottom)
        for edge in edges:
            paper.rule(edge, top, edge, bottom)
    return bottom


def web_page(figures, css, chance, heading, **notation):
    """The same as HTML, for a program that does its own typesetting."""
    html = [f"<style>{css}</style><h1>{escape(heading)}</h1>"]
    html += ["<p>Importi in migliaia di euro</p>", *(f"<p>{name} Modello ..... 12</p>" for name, _ in parts())]
    for name, tables in parts():
        html.append(f"<h2 style='break-before: page'>{name}</h2>")
        for rows, columns in tables:
            html.append(f"<table><thead><tr><td><td>{''.join(f'<th>{each}' for each in columns)}</thead>")
            for row in rows:
                html.append(f"<tr><td class=caption>{escape(caption(chance, 16))}<td class=code>{row}")
                for cell in ((name, row, column) for column in columns):
                    nil = "-" if cell[2] in FORMS[name].open_columns(row) else ""
                    html.append(
                        f"<td class=figure>{written(cell, figures[cell], **notation) if cell in figures else nil}"
                    )
            html.append("</table>")
    return "".join(html)
