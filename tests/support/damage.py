"""Damaging a file, as a careless edit or a broken download would."""


def mangled(data, pick):
    at, length = pick.randrange(len(data)), pick.choice([1, 1, 3, 40])
    junk = pick.choice([b"", b"", b'"', b",", b"\n", b"-", b"9999", b"1e999", b"\0", b"\xff", pick.randbytes(length)])
    return pick.choice([data[:at] + junk + data[at + length :], data[:at] + junk + data[at:], data[:at]])
