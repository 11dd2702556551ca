"""Damages a file in the ways that editing, copying and bad luck do."""

import re

from hypothesis import strategies as st

_INSERTS = (
    *(bytes([byte]) for byte in b'\0\n\t ",;|#()[]{}<>=-./*%0\xff'),
    *b'nan inf -1 0 1e999 1e-320 99999999999999999999 null none true [] {} "" 1,234 Total'.split(),
    "²٣é".encode(),
    b"",
)


def _mutate(data, random):
    for _ in range(random.choice((1, 1, 2, 4))):
        parts = re.findall(
            random.choice((rb"\w+|\W", rb"\w+|\W", rb'"[^"]*"|[\w.]+|\W', rb".*\n|.+")), data
        )
        if not parts:
            break
        words = [index for index, part in enumerate(parts) if part.strip()] or [0]
        index = random.choice(words)
        parts[index] = random.choice(
            (
                random.choice(_INSERTS),
                random.choice(_INSERTS),
                parts[index] + random.choice(_INSERTS),
                parts[random.choice(words)],
                parts[index] * 2,
                b"",
            )
        )
        data = b"".join(parts[: index + 1] if random.random() < 0.05 else parts)
    return data


def mutations(data):
    return st.randoms(use_true_random=True).map(lambda random: _mutate(data, random))
