"""Excel and OpenDocument workbooks."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from returns.errors import InputError, Problem
from returns.loaders.files import limits
from returns.loaders.files.grid import Grid
from returns.loaders.files.markup import DocumentTypeError, Parts
from returns.loaders.files.ods import ODS_PART, OdsBook
from returns.loaders.files.xls import XlsBook
from returns.loaders.files.xlsx import XLSX_PART, XlsxBook

ZIP_MARK, OLE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_LOCKED = "this workbook has a password. Save a copy without one."
_DAMAGED = "this workbook is damaged or cut short. Open it in Excel and save a new copy."
_DOCUMENT_TYPE = "this workbook's XML declares a document type, which is not read. Open it and save a new copy."
_NOT_A_WORKBOOK = "this is not an xlsx, xlsm, xls or ods workbook, whatever its name says. Save it as one of those."


class Workbook:
    """Its format is told from its content, so a file with the wrong extension still opens."""

    def __init__(self, content: bytes, file: str) -> None:
        self._file = file
        with self._reading():
            self._book = self._zipped(content) if content.startswith(ZIP_MARK) else self._binary(content)

    @property
    def sheet_names(self) -> list[str]:
        return self._book.sheet_names

    def grid(self, name: str) -> Grid:
        with self._reading():
            return self._book.sheet(name).grid(self._file, name)

    def _zipped(self, content: bytes) -> XlsxBook | OdsBook:
        archive = zipfile.ZipFile(io.BytesIO(content))
        limits.check_unpacked_size(sum(part.file_size for part in archive.infolist()), self._file)
        parts = Parts(archive)
        if parts.has_element("META-INF/manifest.xml", "encryption-data"):
            raise self._refusal(_LOCKED)
        if ODS_PART in parts:
            return OdsBook(parts)
        if XLSX_PART in parts:
            return XlsxBook(parts)
        raise self._refusal(_NOT_A_WORKBOOK)

    def _binary(self, content: bytes) -> XlsBook:
        import xlrd

        if "EncryptedPackage".encode("utf-16-le") in content:
            raise self._refusal(_LOCKED)
        try:
            return XlsBook(content)
        except xlrd.XLRDError as error:
            raise self._refusal(_LOCKED if "encrypted" in str(error) else _DAMAGED) from error

    def _refusal(self, message: str) -> InputError:
        return InputError(Problem(message, self._file))

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (MemoryError, InputError):
            raise
        except DocumentTypeError:
            raise self._refusal(_DOCUMENT_TYPE) from None
        except Exception as error:
            raise self._refusal(_DAMAGED) from error
