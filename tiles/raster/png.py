"""A PNG encoder that takes a picture strip by strip."""

import io
import struct
import zlib
from collections.abc import Iterable
from typing import IO

import numpy as np
from isal import isal_zlib
from PIL import Image


def write_png(
    file: IO[bytes],
    width: int,
    height: int,
    strips: Iterable[Image.Image],
    fast: bool = False,
    *,
    dpi: float | None = None,
    alpha: bool = False,
) -> None:
    """Write an RGB picture, or with ``alpha`` an RGBA one, from its horizontal strips.

    Pillow needs the whole picture at once, and tries several filters on every row, which takes as long as drawing it.
    """

    def chunk(kind: bytes, content: bytes) -> None:
        file.writelines([struct.pack(">I", len(content)), kind, content])
        file.write(struct.pack(">I", zlib.crc32(content, zlib.crc32(kind))))

    file.write(b"\x89PNG\r\n\x1a\n")
    chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 6 if alpha else 2, 0, 0, 0))
    if dpi:
        chunk(b"pHYs", struct.pack(">IIB", *[round(dpi / 0.0254)] * 2, 1))  # The unit is pixels per metre.
    # On tiles, ISA-L is four times as fast as the fastest setting of zlib, and its files are smaller.
    deflater = isal_zlib.compressobj(2) if fast else zlib.compressobj(4)
    above = np.zeros((3 + alpha) * width, np.uint8)
    for strip in strips:
        rows = np.asarray(strip).reshape(strip.height, -1)
        # Filter 2 stores a row's difference from the one above it, which is zero along a link.
        filtered = np.full((len(rows), len(above) + 1), 2, np.uint8)
        filtered[0, 1:], above = rows[0] - above, rows[-1].copy()
        np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
        if packed := deflater.compress(filtered.data):
            chunk(b"IDAT", packed)
    chunk(b"IDAT", deflater.flush())
    chunk(b"IEND", b"")


def to_png(image: Image.Image) -> bytes:
    """Encode an image as PNG, favouring speed over size, because most tiles cross a local network only once."""
    file = io.BytesIO()
    write_png(file, *image.size, [image], fast=True)
    return file.getvalue()
