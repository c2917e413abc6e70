"""Makes the README's pictures, of a report's first page and of the app's page. It needs Chromium."""

import io
import tempfile
from pathlib import Path

import openpyxl
import pdfplumber
from browser import chromium
from page_client import PATIENCE, started
from PIL import Image

import returns
from returns.resources import INPUTS

PICTURES = Path(__file__).parent.parent / "docs" / "pictures"


def report_page(scratch: Path) -> Image.Image:
    returns.solvency(INPUTS / "sample-office.xlsx", out=scratch / "run", formats="pdf")
    with pdfplumber.open(scratch / "run" / "report.pdf") as report:
        return report.pages[0].to_image(resolution=110, antialias=True).original


def app_page(scratch: Path) -> Image.Image:
    """The starter of an office, with two slips."""
    returns.init("office", path := scratch / "office.xlsx")
    book = openpyxl.load_workbook(path)
    sheet = book["policies"]
    column = {cell.value: cell.column for cell in sheet[1]}
    sheet.cell(3, column["premium"], "#REF!")
    sheet.cell(4, column["class"], "TREM")
    book.save(path)
    with started(scratch / "page") as (client, _), chromium() as browser:
        page = browser.new_page(viewport={"width": 1100, "height": 885})
        page.goto(client.address)
        page.get_by_label("Drop a workbook").set_input_files(path)
        page.get_by_role("heading", name="Jobs", exact=True).wait_for(timeout=1000 * PATIENCE)
        return Image.open(io.BytesIO(page.screenshot()))


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name, make in {"report": report_page, "app": app_page}.items():
            picture = (
                make(Path(scratch)).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
            )
            picture.save(PICTURES / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main()
