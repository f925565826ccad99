"""Makes each fuzz target's first inputs, from the files that the tests have left and from the project's own sources."""

import hashlib
import random
import re
import struct
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LARGEST = 8192
IMAGE_ORIGIN = 0xCB0000  # as in image.h
CARD = 80
OPTION_Z390, OPTION_AMODE_31 = 1, 2  # as in targets/services.c


def number(field):
    return int.from_bytes(field, "big")


def image_of(deck):
    """The text of one of our assembler's decks, linked at IMAGE_ORIGIN. External names stay unresolved."""
    image, relocations = bytearray(LARGEST), []
    end = 0
    for card in (deck[at:at + CARD] for at in range(0, len(deck), CARD)):
        kind, address, data = card[1:4].decode("cp037"), number(card[5:8]), card[16:16 + number(card[10:12])]
        if kind == "TXT" and address + len(data) <= LARGEST:
            image[address:address + len(data)] = data
            end = max(end, address + len(data))
        same_ids = False
        while kind == "RLD" and data:
            data = data if same_ids else data[4:]
            relocations.append((number(data[1:4]), (data[0] >> 2 & 3) + 1))
            same_ids, data = data[0] & 1, data[4:]
    for address, size in relocations:
        if size >= 3 and address + size <= end:
            image[address + size - 3] |= IMAGE_ORIGIN >> 16
    return bytes(image[:end])


def random_words(chance, count, size):
    """Pointers into an image of that size, small numbers and noise."""
    kinds = (lambda: IMAGE_ORIGIN + chance.randrange(size) // 4 * 4,) * 3 + (
        lambda: chance.randrange(16), lambda: chance.getrandbits(32))
    return b"".join(struct.pack(">I", chance.choice(kinds)()) for _ in range(count))


def service_calls(chance):
    """For each SVC of each dialect: LM 15,1,8(15), the SVC and an EXIT, in front of random lists."""
    for dialect, option in (("mvs", 0), ("z390", OPTION_Z390)):
        for table in (ROOT / "svc" / dialect).glob("svcs.def"):
            for svc in re.findall(r"^SERVICE\((\d+)", table.read_text(), re.MULTILINE) * 2:
                yield (bytes.fromhex(f"98F1F008 0A{int(svc):02X} 0A03") + random_words(chance, 40, 168) +
                       bytes([option | chance.choice((0, OPTION_AMODE_31))]))


def code_header(chance, size):
    return bytes([chance.randrange(4), 0, 0, 0]) + random_words(chance, 13, size) + chance.randbytes(56)


def blank_code(chance):
    """No-operations for the mutator to fill, a BR 14, and packed numbers."""
    for length in (8, 16, 32, 64) * 8:
        body = bytes.fromhex("0700") * length + bytes.fromhex("07FE") + bytes.fromhex("0001234C") * 8
        yield code_header(chance, 112 + len(body) + 512) + body


def foreign_files():
    """Records behind each kind of prefix and line end, and text with each kind of oddity."""
    for lengths in ((20,) * 9, (3, 20, 0, 11, 7)):
        records = [b"\xc1\x40\x0e\x45\x62\x0f\xc2".ljust(20, b"\xf1")[:length] for length in lengths]
        for layout in (">H2x", "<H2x", ">2xH", "<2xH"):
            for counted in (0, 4):
                content = b"".join(struct.pack(layout, len(record) + counted) + record for record in records)
                yield content
                yield struct.pack(">H2x", len(content) + 4) + content
        for end in (b"\x15", b"\r\x25", b"\r\n"):
            yield end.join(records) + end
    for text in ("one\x85two\x85", "a stray\0 zero\n", "Cafe\u0301 \u65e5\u672c\n", "card".ljust(80) * 2):
        yield text.encode()


def data_sets(chance, files):
    """Behind the header of targets/records.c."""
    for content in files:
        for _ in range(4):
            lrecl = chance.choice((0, 1, 4, 20, 80, 84))
            yield struct.pack(">BBBHH", chance.randrange(100), chance.randrange(9), chance.randrange(250), lrecl,
                              chance.choice((0, lrecl, 2 * lrecl, 100))) + content


def help_examples():
    text = (ROOT / "debugger" / "monitor" / "commands.c").read_text()
    for line in re.findall(r'(?:"|\\n)  ([a-z][^"\\]*)(?=\\n)', text):
        for before, after in (("", "continue\ncontinue\nbt\ninfo breakpoints"), ("until ADD\n", "step")):
            yield f"{before}{line.replace('payroll', 'monitor')}\n{after}\n".encode()


def jcl_examples():
    for path in (ROOT / "tests" / "unit" / "jcl").glob("*_test.c"):
        for text in re.findall(r'(?:"[^"\n]*\\n"\s*)+', path.read_text()):
            if text.startswith('"//'):
                yield "".join(re.findall(r'"(.*)"', text)).replace("\\n", "\n").encode()


def control_statements(jobs):
    """Yield each step's PARM as a line, with the in-stream data of its SYSIN behind it."""
    for job in jobs:
        for step in job.split(b" EXEC ")[1:]:
            parm = re.search(rb"PARM[.A-Z]*='?([^'\n]*)", step)
            cards = re.search(rb"SYSIN +DD +(?:\*|DATA)\n(.*?)(?:^/[/*]|\Z)", step, re.S | re.M)
            if cards:
                yield (parm[1] if parm else b"") + b"\n" + cards[1]


def sort_steps(jobs):
    """Each job that sorts, as it is and with variable records."""
    for job in jobs:
        if re.search(rb"PGM=(SORT|ICETOOL)", job):
            yield job
            yield re.sub(rb"(//(SORT)?IN\d* DD .*)", rb"\1,RECFM=VB,LRECL=84", job)


def editor_messages():
    """Two messages in a row, the first with a true, a short, a long and an absurd length."""
    for content in (b'{"seq":1,"type":"request","command":"threads"}', b'{"text":["\\ud83d\\ude00\\u0000\xe9",1.5e3]}'):
        for length in (len(content), 9, len(content) + 9, 2 ** 64):
            yield b"Content-Type: a\r\nContent-Length: %d\r\n\r\n%sContent-Length: 2\r\n\r\n{}" % (length, content)


def make(deckhand, left_by_tests, corpora):
    """Fill corpora/TARGET for each target."""
    chance = random.Random(0)
    paths = [*left_by_tests.iterdir(), *ROOT.glob("examples/*.asm"), *ROOT.glob("bench/workloads/*.asm")]
    files = {path: path.read_bytes() for path in sorted(paths) if path.stat().st_size <= LARGEST}

    def with_suffix(*suffixes):
        return [content for path, content in files.items() if path.suffix in suffixes]

    decks = {path: subprocess.run([deckhand, "asm", path, "-o", "-"], capture_output=True).stdout
             for path in files if path.suffix == ".asm"}
    images = {path: image_of(deck) for path, deck in decks.items() if deck}
    seeds = {
        "loader": with_suffix(".link", ".obj", ".390") + list(decks.values())[::8],
        "assembler": with_suffix(".asm", ".mac", ".cpy"),
        "copybook": [content for content in with_suffix(".cpy") if b"PIC" in content.upper()],
        "idcams": with_suffix(".ams"),
        "utilities": control_statements(with_suffix(".jcl")),
        "jcl": [*jcl_examples(), *with_suffix(".jcl")],
        "sort": sort_steps(with_suffix(".jcl")),
        "records": data_sets(chance, [*with_suffix("", ".txt", ".dat", ".bin"), *foreign_files()]),
        "monitor": [*help_examples(), *with_suffix(".debug")],
        "framing": editor_messages(),
        "code": [*blank_code(chance), *(code_header(chance, 512) + image for image in list(images.values())[::16])],
        "services": [*service_calls(chance),
                     *(image + bytes([OPTION_Z390 | OPTION_AMODE_31 if "z390" in path.name else 0])
                       for path, image in images.items())],
    }
    for target, inputs in seeds.items():
        (corpora / target).mkdir(parents=True, exist_ok=True)
        for content in inputs:
            (corpora / target / hashlib.sha1(content).hexdigest()).write_bytes(content)
