"""Two things about macOS libraries for which Apple's own tools run on macOS alone."""

import hashlib
import struct
from collections.abc import Sequence

_CODE_SIGNATURE, _CODE_DIRECTORY = 0x1D, 0xFADE0C02
_HASHES = {1: "sha1", 2: "sha256"}
_PAGE_POWER = 14


def signed_again(library: bytes) -> bytes:
    """Renew the page hashes of the linker's ad-hoc signature, without which arm64 code is not loaded."""
    image, at = bytearray(library), 32
    for _ in range(struct.unpack_from("<I", image, 16)[0]):
        command, length, signature = struct.unpack_from("<3I", image, at)
        at += length
        if command == _CODE_SIGNATURE:
            for index in range(struct.unpack_from(">I", image, signature + 8)[0]):
                _hash_pages(image, signature + struct.unpack_from(">I", image, signature + 16 + 8 * index)[0])
    return bytes(image)


def _hash_pages(image: bytearray, blob: int) -> None:
    if struct.unpack_from(">I", image, blob)[0] != _CODE_DIRECTORY:
        return
    first, _, _, pages, limit, size, kind, _, power = struct.unpack_from(">5I4B", image, blob + 16)
    for page in range(pages):
        content, at = image[page << power : min((page + 1) << power, limit)], blob + first + page * size
        image[at : at + size] = hashlib.new(_HASHES[kind], content).digest()


def universal(libraries: Sequence[bytes]) -> bytes:
    """Return one file that holds a library for each CPU."""
    page = 1 << _PAGE_POWER
    header, body = struct.pack(">2I", 0xCAFEBABE, len(libraries)), b""
    for library in libraries:
        body += bytes(-len(body) % page)
        cpu = struct.unpack_from("<2I", library, 4)
        header += struct.pack(">5I", *cpu, page + len(body), len(library), _PAGE_POWER)
        body += library
    return header.ljust(page, b"\0") + body
