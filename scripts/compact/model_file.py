import json
import struct

import numpy as np


def read_model_file(path):
    """The header and the sections of a file that holds only 32-bit values, as docs/model-file.md lays it out."""
    data = bytearray(open(path, "rb").read())
    (size,) = struct.unpack_from("<I", data, 12)
    at, sections = 16 + size, {}
    header = json.loads(data[16:at])
    for section in header["sections"]:
        at += -at % 8
        sections[section["name"]] = np.frombuffer(data, {"i32": "i4", "f32": "f4"}[section["type"]], section["length"], at)
        at += 4 * section["length"]
    return header, sections
