"""The text that Octave's `save` writes by default."""

import re
from typing import Any

import numpy as np


def is_octave(text: str) -> bool:
    return bool(re.search(r"^# name: .*\n# type: ", text, re.MULTILINE))


def octave_values(text: str) -> dict[str, Any]:
    """Its scalars and full matrices, those within structs too."""
    values: dict[str, Any] = {}
    for block in re.split(r"^# name: ", text, flags=re.MULTILINE)[1:]:
        name, _, rest = block.partition("\n")
        keys = dict(re.findall(r"^# (\w+): (.*)", rest, re.MULTILINE))
        if re.fullmatch(r"(?:global )?(?:u?int\d+ |float |bool )?(?:scalar|matrix)", keys["type"]):
            words = re.sub(r"#.*", "", rest).replace("NA", "nan").split()
            numbers = np.array(words, float)
            if "ndims" in keys:  # the shape, then the values by columns
                shape, numbers = np.split(numbers, [int(keys["ndims"])])
                numbers = numbers.reshape(shape.astype(int), order="F")
            elif "rows" in keys:
                numbers = numbers.reshape(int(keys["rows"]), int(keys["columns"]))
            values[name + "'" * (name in values)] = numbers
    return values
