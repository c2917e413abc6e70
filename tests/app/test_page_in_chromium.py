import os
import re

import openpyxl
import pandas as pd
import pypdf
import pytest
from browser import CHROMIUM, chromium
from helpers import sheet
from page_client import PATIENCE, started
from pages import EXTRACT, EXTRACT_IN_PLAIN_WORDS, LIST, long_list
from playwright.sync_api import expect

import returns

pytestmark = [
    pytest.mark.sweep,
    pytest.mark.skipif(not (CHROMIUM or os.environ.get("RETURNS_REQUIRE_BROWSER")), reason="Chromium is not installed"),
]
expect.set_options(timeout=1000 * PATIENCE)

UNNAMED = """() => [...document.querySelectorAll("a, button, input:not([type=hidden]), select, iframe, progress")]
    .filter((each) => !(each.labels?.length || each.ariaLabel || each.title))
    .filter((each) => !(each.matches("a, button") && each.textContent))
    .map((each) => each.outerHTML)"""


@pytest.fixture
def page(tmp_path):
    """No test may see a script's error, a breach of the security policy, or a request that leaves the page's server."""
    with started(tmp_path / "page") as (client, _), chromium() as browser:
        page, faults = browser.new_page(), []
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(f"http://{client.host}/") or faults.append(request))
        page.goto(client.address)
        yield page
        assert not faults


def as_file(name, content):
    return {"name": name, "mimeType": "text/csv", "buffer": content}


def downloaded(page, link, folder):
    with page.expect_download() as download:
        page.get_by_role("link", name=link, exact=True).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def run_values(page, **fields):
    form = page.get_by_role("form", name="Policy values")
    for label, text in ({"Interest": "4%", "Mortality": "AM92"} | fields).items():
        form.get_by_label(label.replace("_", " ")).fill(text)
    form.get_by_role("button").click()


def test_a_faulty_workbook_is_corrected_and_gives_a_pdf(page, tmp_path):
    name = "<script>alert(1)</script> & Sons"
    book = openpyxl.load_workbook(starter := downloaded(page, "valuation.xlsx", tmp_path))
    cell = next(each.offset(row=1) for each in book["policies"][1] if each.value == "sum_assured")
    right, cell.value, book["office"]["B2"] = cell.value, "<i>lots</i>", name
    book.save(starter)
    page.get_by_label("Drop a workbook").set_input_files(starter)
    expect(page.get_by_role("row").filter(has_text="<i>lots</i>")).to_contain_text(["policies"])
    expect(page.get_by_role("cell", name=cell.coordinate, exact=True)).to_be_visible()
    expect(page.get_by_text("The sheet experience").first).to_be_visible()

    book = openpyxl.load_workbook(marked := downloaded(page, "Download a marked copy", tmp_path))
    assert "<i>lots</i>" in book["policies"][cell.coordinate].comment.text
    book["policies"][cell.coordinate] = right
    book.save(marked)
    page.get_by_label("corrected file").set_input_files(marked)
    expect(page.get_by_text("No problems found.")).to_be_visible()

    page.get_by_role("button", name="Run Annual return").click()
    report = page.frame_locator("iframe")
    expect(report.get_by_text(name).first).to_be_visible()
    report.locator("td a").first.click()
    expect(report.locator("aside:target")).to_be_visible()
    assert name in pypdf.PdfReader(downloaded(page, "Download the PDF", tmp_path)).pages[0].extract_text()


def test_an_extract_is_mapped_and_the_mapping_serves_next_time(page, tmp_path):
    files = page.evaluate_handle(
        "(text) => { const files = new DataTransfer(); files.items.add(new File([text], 'DEC25.csv')); return files }",
        EXTRACT.decode(),
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": files})
    page.get_by_role("link", name="Match columns and codes").click()
    expect(page.get_by_role("row").filter(has_text="BRANCH")).to_contain_text("<b>York</b>")
    expect(page.get_by_label("Column SUMASS")).to_have_value("sum_assured")
    for label, value in {"Column KIND": "type", "Column BRANCH": "not used", "Unit of PRM": "12"}.items():
        page.get_by_label(label).select_option(value)
    page.get_by_role("button", name="Save the mapping").click()
    page.get_by_label("Code 1 in sex").select_option("M")
    page.get_by_label("Code 2 in sex").select_option("F")
    assert page.evaluate(UNNAMED) == []
    page.get_by_role("button", name="Save the mapping").click()
    expect(page.get_by_text("The check still finds")).to_be_visible()
    mapping = downloaded(page, "Download the mapping", tmp_path)

    page.get_by_role("link", name="life-returns").click()
    page.get_by_label("Drop a workbook").set_input_files(
        [as_file("DEC26.csv", EXTRACT), as_file(mapping.name, mapping.read_bytes())]
    )
    page.get_by_label("Order of dates").select_option("Day first")
    page.get_by_role("button", name="Check again").click()
    expect(page.get_by_text("No problems")).to_be_visible()
    run_values(page, Valuation_date="31 Dec 2025")
    page.get_by_text("Every file of this run").click()
    expected = returns.value(sheet(EXTRACT_IN_PLAIN_WORDS), interest="4%", mortality="AM92", date="2025-12-31")
    found = pd.read_csv(downloaded(page, "tables/policies.csv", tmp_path))
    assert list(found["reserve"]) == pytest.approx(list(expected["policies"]["reserve"]))


def test_a_run_is_cancelled_and_the_next_one_finishes(page, tmp_path):
    page.get_by_label("Drop a workbook").set_input_files(as_file("setup.exe", b"x"))
    expect(page.get_by_role("alert")).to_contain_text("not a kind of file that is read")
    page.get_by_label("Drop a workbook").set_input_files(as_file("list.csv", long_list(100_000)))
    run_values(page)
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.get_by_role("status")).to_have_text(re.compile("Reading|Valuing|Writing"))
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The run was cancelled")).to_be_focused()
    assert not list((tmp_path / "page" / "runs").iterdir())

    page.get_by_role("link", name="Back to the input").click()
    page.get_by_label("corrected file").set_input_files(as_file("short.csv", LIST))
    expect(page.get_by_role("heading", name="short.csv", exact=True)).to_be_visible()
    expect(page.get_by_label("Mortality", exact=True)).to_have_value("AM92")
    page.get_by_role("button", name="Run Policy values").click()
    expect(page.get_by_role("link", name="Download the PDF")).to_be_visible()
    assert len(list((tmp_path / "page" / "runs").iterdir())) == 1


def tab_to(page, control):
    expect(control).to_be_attached()
    page.wait_for_load_state()
    assert page.evaluate(UNNAMED) == []
    for _ in range(60):
        page.keyboard.press("Tab")
        if control.evaluate("(each) => each === document.activeElement"):
            return
    pytest.fail(f"Tab never reaches {control}")


def test_by_keyboard_alone(page, tmp_path):
    tab_to(page, page.get_by_label("Drop a workbook"))
    assert page.locator(".drop").evaluate("(each) => getComputedStyle(each).outlineStyle") == "solid"
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    chooser.value.set_files(as_file("list.csv", LIST.replace(b"policy_id", b"POLREF")))
    tab_to(page, page.get_by_role("link", name="Match columns and codes"))
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_role("button", name="Save the mapping"))
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_role("link", name="Go on to the check"))
    page.keyboard.press("Enter")
    expect(page.get_by_text("No problems found.")).to_be_focused()
    tab_to(page, page.get_by_label("Interest"))
    page.keyboard.type("4%")
    page.keyboard.press("Tab")
    page.keyboard.type("AM92\n")
    tab_to(page, page.get_by_role("link", name="Download the workbook"))
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == "report.xlsx"
    tab_to(page, page.get_by_text("Compare or delete"))
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_role("button", name="Delete this run"))
    page.once("dialog", lambda dialog: dialog.accept())
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Your inputs")).to_be_visible()
    assert not list((tmp_path / "page" / "runs").iterdir())
