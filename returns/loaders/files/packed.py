"""Copies of the input, held compressed until the run is saved."""

from collections.abc import Iterator, MutableMapping

import pyarrow as pa


class PackedFiles(MutableMapping[str, bytes]):
    def __init__(self) -> None:
        self._packed: dict[str, tuple[bytes, int]] = {}

    def __setitem__(self, name: str, content: bytes) -> None:
        self._packed[name] = pa.compress(content, "zstd", asbytes=True), len(content)

    def __getitem__(self, name: str) -> bytes:
        return bytes(pa.decompress(*self._packed[name], codec="zstd", asbytes=True))

    def __delitem__(self, name: str) -> None:
        del self._packed[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def __len__(self) -> int:
        return len(self._packed)

    def clear(self) -> None:
        self._packed.clear()
