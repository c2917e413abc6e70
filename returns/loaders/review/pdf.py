"""Templates in the text of a PDF report."""

from returns.loaders.review.found import Found


def read_pdf(content: bytes, file: str, decimal: str | None = None) -> Found:
    """Raises InputError if the file is damaged, locked or too large."""
    raise NotImplementedError
