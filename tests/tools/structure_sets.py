"""Writes small RT Structure Sets byte by byte, so that tests can give them any quirk."""

import math
import struct
import zlib

SYNTAXES = {
    "implicit": b"1.2.840.10008.1.2",
    "explicit": b"1.2.840.10008.1.2.1",
    "big-endian": b"1.2.840.10008.1.2.2",
    "deflated": b"1.2.840.10008.1.2.1.99",
}
STRUCTURE_SET_CLASS = b"1.2.840.10008.5.1.4.1.1.481.3"
UNDEFINED = 0xFFFFFFFF


class Encoder:
    def __init__(self, syntax="implicit", delimited=False):
        self.syntax = syntax
        self.order = ">" if syntax == "big-endian" else "<"
        self.delimited = delimited

    def header(self, tag, vr, length):
        start = struct.pack(self.order + "HH", tag >> 16, tag & 0xFFFF)
        if self.syntax == "implicit" or not vr:
            return start + struct.pack(self.order + "I", length)
        if vr == "SQ" or length > 0xFFFF:
            return start + (b"SQ" if vr == "SQ" else b"UN") + struct.pack(self.order + "HI", 0, length)
        return start + vr.encode() + struct.pack(self.order + "H", length)

    def element(self, tag, vr, value):
        value = value if isinstance(value, bytes) else str(value).encode()
        value += (b"\0" if vr == "UI" else b" ") * (len(value) % 2)
        return self.header(tag, vr, len(value)) + value

    def container(self, tag, vr, content, delimiter):
        if self.delimited:
            return self.header(tag, vr, UNDEFINED) + content + self.header(delimiter, None, 0)
        return self.header(tag, vr, len(content)) + content

    def sequence(self, tag, items):
        content = b"".join(self.container(0xFFFEE000, None, item, 0xFFFEE00D) for item in items)
        return self.container(tag, "SQ", content, 0xFFFEE0DD)

    def contour(self, contour):
        kind, points = contour if isinstance(contour, tuple) else ("CLOSED_PLANAR", contour)
        data = "\\".join(f"{value:.4f}" for point in points for value in point)
        return (
            self.element(0x30060042, "CS", kind)
            + self.element(0x30060046, "IS", len(points))
            + self.element(0x30060050, "DS", data)
        )

    def data_set(self, rois, charset, modality, numbers):
        numbered = list(zip(numbers or range(1, len(rois) + 1), rois, strict=True))
        names = [
            self.element(0x30060022, "IS", number)
            + self.element(0x30060024, "UI", "1.2.3")
            + self.element(0x30060026, "LO", name)
            for number, (name, _) in numbered
        ]
        contours = [
            self.sequence(0x30060040, map(self.contour, contours)) + self.element(0x30060084, "IS", number)
            for number, (_, contours) in numbered
        ]
        return (
            (self.element(0x00080005, "CS", charset) if charset else b"")
            + self.element(0x00080016, "UI", STRUCTURE_SET_CLASS)
            + self.element(0x00080018, "UI", "1.2.4")
            + self.element(0x00080060, "CS", modality)
            + self.sequence(0x30060020, names)
            + self.sequence(0x30060039, contours)
        )


def structure_set(
    rois,
    syntax="implicit",
    preamble=True,
    delimited=False,
    charset=None,
    modality="RTSTRUCT",
    declared=None,
    numbers=None,
):
    """Each ROI is a name and a list of contours. A contour is a list of points, or a geometric type and such a list."""
    body = Encoder(syntax, delimited).data_set(rois, charset, modality, numbers)
    if not preamble:
        return body
    if syntax == "deflated":
        body = zlib.compress(body)[2:-4]
    meta = Encoder("explicit").element(0x00020010, "UI", SYNTAXES[declared or syntax])
    return (
        bytes(128) + b"DICM" + Encoder("explicit").element(0x00020000, "UL", struct.pack("<I", len(meta))) + meta + body
    )


def square(z, half=10, x=0, y=0):
    return [(x - half, y - half, z), (x + half, y - half, z), (x + half, y + half, z), (x - half, y + half, z)]


def circle(z, radius, x=0, y=0, vertices=32):
    turns = [2 * math.pi * i / vertices for i in range(vertices)]
    return [(x + radius * math.cos(turn), y + radius * math.sin(turn), z) for turn in turns]


def small_pelvis(names=("Prostate", "Urethra", "Rectum"), shift=0):
    """A gland of about 14 cc, its urethra and its rectum."""
    planes = range(0, 25, 5)
    organs = (
        [circle(z, 15 - abs(z - 10) / 4, x=shift) for z in planes],
        [circle(z, 2, x=shift, y=-1) for z in planes],
        [circle(z, 10, x=shift, y=29) for z in planes],
    )
    return list(zip(names, organs, strict=True))
