"""The number format that each style of an OpenDocument workbook comes to."""

from returns.loaders.files.markup import Attributes, Element, attributes_of, local_name
from returns.loaders.files.number_formats import IN_DOUBT, NumberFormat, Section


class OdsStyles:
    """A cell's style names a number style, or has a parent that does. Either may be in styles.xml or content.xml."""

    def __init__(self) -> None:
        self._cell_styles: dict[str, Attributes] = {}
        self._names_by_label: dict[str, str] = {}
        self._conditional: dict[str, list[str]] = {}
        self._units: dict[str, float] = {}
        self._sections: dict[str, list[Attributes]] = {}
        self._formats: dict[str, NumberFormat | None] = {}

    def add(self, styles: Element) -> None:
        for style in styles:
            about, kind = attributes_of(style), local_name(style.tag)
            name, maps = about.get("name", ""), [attributes_of(each) for each in style.iterfind("{*}map")]
            if kind == "style" and about.get("family") == "table-cell":
                self._cell_styles[name] = about
                self._names_by_label[about.get("display-name", name)] = name
                self._conditional[name] = [each["apply-style-name"] for each in maps]
            elif kind in ("number-style", "currency-style", "percentage-style"):
                factors = [attributes_of(each).get("display-factor", "1") for each in style.iterfind("{*}number")]
                self._units[name] = 0.01 if kind == "percentage-style" else float(factors[0] if factors else 1)
                self._sections[name] = maps
            elif kind == "text-style":
                # A format with a section for text is stored as that section, which maps figures to the others.
                self._units[name], self._sections[name] = 1.0, maps

    def format(self, style: str) -> NumberFormat | None:
        """As a cell with this style is shown. It is in doubt if a condition could show it in another unit."""
        if style not in self._formats:
            own = self._own_format(style)
            others = filter(None, map(self._own_format, self._conditional.get(style, [])))
            in_doubt = any(_units(other) != _units(own or NumberFormat()) for other in others)
            self._formats[style] = NumberFormat(IN_DOUBT) if in_doubt else own
        return self._formats[style]

    def labelled(self, label: str) -> NumberFormat | None:
        """By the name that the user sees."""
        return self._own_format(self._names_by_label.get(label, label))

    def _own_format(self, style: str) -> NumberFormat | None:
        seen = set()
        while style in self._cell_styles and style not in seen:
            seen.add(style)
            if name := self._cell_styles[style].get("data-style-name"):
                sections = (
                    Section.where(each["condition"], self._units.get(each["apply-style-name"], 1.0))
                    for each in self._sections.get(name, [])
                )
                return NumberFormat(self._units.get(name, 1.0), tuple(sections))
            style = self._cell_styles[style].get("parent-style-name", "")
        return None


def _units(shown: NumberFormat) -> set[float]:
    """Those of its positive and negative figures. Nil is the same in any unit."""
    return {shown.unit_of(1), shown.unit_of(-1), *(each.unit for each in shown.sections if each.bound != 0)}
