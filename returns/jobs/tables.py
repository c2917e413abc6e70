"""`tables`: finds mortality tables."""

import pandas as pd

from returns.loaders.mortality import catalogue
from returns.loaders.mortality.xtbml import TableRefused, improvement_scale

_MOST_OPENED = 60
"""Opening a table takes a moment, so a longer list gives titles alone."""


def find_tables(text: str | None) -> pd.DataFrame:
    """With no text, the tables that have a usual name."""
    entries = catalogue.search(text) if text else [catalogue.entry(number) for number in catalogue.NAMES.values()]
    found = [
        {"number": each.number, "name": each.usual_name, "title": each.title, "content": each.content}
        | (_details(each) if len(entries) <= _MOST_OPENED else {})
        for each in entries
    ]
    columns = ["number", "name", "title", "content", "first_age", "last_age", "select_period", "note"]
    return pd.DataFrame(found, columns=columns).astype(dict.fromkeys(columns[4:7], "Int64"))


def _details(entry: catalogue.Entry) -> dict[str, object]:
    try:
        if entry.content == "Projection Scale":
            improvement_scale(catalogue.document(entry.number))
            return {"note": "an improvement scale"}
        table = catalogue.table(entry.number)
    except TableRefused as reason:
        return {"note": f"cannot be used: {reason}"}
    return {
        "name": table.name,
        "first_age": table.first_age,
        "last_age": table.last_age,
        "select_period": table.select_period,
        "note": table.correction or None,
    }
