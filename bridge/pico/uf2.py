"""Packs an RP2040 ELF's flash contents as UF2: uf2.py IN.elf OUT.uf2."""

import struct
import sys
from pathlib import Path

FLASH_ADDRESS: int = 0x1000_0000
PAGE_BYTES: int = 256
LOADABLE_SEGMENT: int = 1
HAS_FAMILY: int = 0x2000
RP2040_FAMILY: int = 0xE48B_FF56


def flash_image(elf: bytes) -> bytes:
    (table,) = struct.unpack_from("<I", elf, 28)
    entry_bytes, entries = struct.unpack_from("<HH", elf, 42)
    image = bytearray()
    for index in range(entries):
        kind, offset, _, address, size = struct.unpack_from("<5I", elf, table + index * entry_bytes)
        if kind == LOADABLE_SEGMENT and size > 0:
            start = address - FLASH_ADDRESS
            image = image.ljust(start + size, b"\0")
            image[start : start + size] = elf[offset : offset + size]
    return bytes(image)


def uf2(image: bytes) -> bytes:
    starts = range(0, len(image), PAGE_BYTES)
    return b"".join(
        struct.pack(
            "<8I476sI",
            0x0A32_4655,
            0x9E5D_5157,
            HAS_FAMILY,
            FLASH_ADDRESS + start,
            PAGE_BYTES,
            number,
            len(starts),
            RP2040_FAMILY,
            image[start : start + PAGE_BYTES],
            0x0AB1_6F30,
        )
        for number, start in enumerate(starts)
    )


if __name__ == "__main__":
    source, destination = map(Path, sys.argv[1:])
    partial = destination.with_suffix(".partial")
    partial.write_bytes(uf2(flash_image(source.read_bytes())))
    partial.replace(destination)
