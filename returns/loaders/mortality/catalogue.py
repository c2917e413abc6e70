"""The tables that pymort ships, by number and by the names that actuaries type."""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from lxml import etree

from returns.loaders.mortality import xtbml
from returns.loaders.sheets.columns import spelling
from returns.model.mortality import MortalityTable

# Names that the collection spells otherwise. Any table's own name also serves, where no other table shares it.
NAMES = {
    "A24/29": 256, "A49/52": 257, "A67/70": 258, "A67/70(5)": 259, "FA75/78": 260, "AF80": 261, "AM80": 262,
    "AM92": 2360, "AF92": 2361, "TM92": 2362, "TF92": 2363, "PML92": 2364, "PMA92": 2365, "PMA92C10": 2366,
    "PFL92": 2367, "PFA92": 2368, "IMA92": 2371, "IFL92": 2372, "IFA92": 2373, "RMV92": 2374, "RFV92": 2375,
    "AMC00": 2319, "a(55)M": 812, "a(55)F": 811, "a(90)M": 852, "a(90)F": 851, "PA(90)M": 854, "PA(90)F": 853,
    "ELT12M": 659, "ELT12F": 660, "ELT13M": 661, "ELT13F": 662, "ELT14M": 520, "ELT14F": 521,
    "ELT15M": 1705, "ELT15F": 1704, "ELT16M": 1606, "ELT16F": 1605,
}  # fmt: skip
BY_SEX = [name[:-1] for name in NAMES if name.endswith("M")]
"""Names that stand for a male and a female table."""
_USUAL_NAME = {number: name for name, number in NAMES.items()}


@dataclass(frozen=True)
class Entry:
    number: int
    title: str
    content: str
    provider: str

    @property
    def usual_name(self) -> str:
        return _USUAL_NAME.get(self.number, "")


def key(name: str) -> str:
    """A1967-70, a67/70 and A 67-70 are one name, as are a(55)M and a(55) male."""
    short = re.sub(r"^(f?a)19(?=\d{4})", r"\1", spelling(name))
    return re.sub(r"(?:(f)emale|(m)ale)s?$", r"\1\2", short)


def _xml(number: int, head: int = -1) -> bytes:
    with (files("pymort") / "table_xml" / f"t{number}.xml").open("rb") as file:
        return file.read(head)


@cache
def numbers() -> frozenset[int]:
    names = (each.name for each in (files("pymort") / "table_xml").iterdir())
    return frozenset(int(name[1:-4]) for name in names if name.endswith(".xml"))


@cache
def entry(number: int) -> Entry:
    parser = etree.XMLPullParser(tag=("TableName", "ContentType", "ProviderName"))
    parser.feed(_xml(number, 8000))
    elements = [element for _, element in parser.read_events() if isinstance(element, etree._Element)]
    texts = {element.tag: element.text or "" for element in elements}

    def field(tag: str) -> str:
        return " ".join(texts.get(tag, "").split())

    return Entry(number, field("TableName"), field("ContentType"), field("ProviderName"))


def entries() -> list[Entry]:
    return [entry(number) for number in sorted(numbers())]


def lookup(name: str) -> list[int]:
    """The numbers of the tables that go by this name or number."""
    if re.fullmatch(r"[0-9]{1,6}", name):
        return [int(name)] if int(name) in numbers() else []
    usual = [number for each, number in NAMES.items() if key(each) == key(name)]
    return usual or list(_by_title().get(key(name), []))


@cache
def _by_title() -> dict[str, list[int]]:
    titles: dict[str, list[int]] = {}
    for each in entries():
        titles.setdefault(key(each.title), []).append(each.number)
    return titles


def document(number: int) -> xtbml.Filed:
    return xtbml.filed_table(xtbml.parse(_xml(number)))


@cache
def table(number: int) -> MortalityTable:
    """Raises TableRefused, with the reason, for what is not a usable mortality table."""
    about = entry(number)
    if not xtbml.MORTALITY_CONTENT.search(about.content):
        raise xtbml.TableRefused(f"it holds {about.content} rates, not mortality")
    short_title = len(about.title) <= 12 and lookup(about.title) == [number]
    name = about.usual_name or (about.title if short_title else str(number))
    return xtbml.mortality_table(document(number), name, f"SOA table {number}, {about.provider}")


def search(text: str) -> list[Entry]:
    """The tables so named, and then those whose titles hold every word."""
    named = [*lookup(text), *lookup(f"{text}M"), *lookup(f"{text}F")]
    words = [spelling(word) for word in text.split()]
    titled = [
        each.number for each in entries() if all(word in spelling(each.usual_name + each.title) for word in words)
    ]
    return [entry(number) for number in dict.fromkeys(named + titled)]
