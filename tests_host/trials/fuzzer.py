"""python -m trials.fuzzer explore|replay TARGET RUNS, in a folder of its own.

`explore` lets atheris build up ./corpus. `replay` needs no atheris: it feeds seeded mutations of
the seeds and that corpus to one long-lived instance, and prints how much the device code grew.
"""

import gc
import random
import sys
import tracemalloc
from functools import cache
from importlib import import_module
from importlib.machinery import SourceFileLoader
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FUZZED = tuple(
    str(ROOT / folder) for folder in ("firmware", "lib", "tools/bongsu/formats/captures")
)
CORPUS = Path("corpus")


def load(name, instrument=lambda code: code):
    """The firmware imports some modules anew at each use, so each is instrumented only once."""
    get_code = SourceFileLoader.get_code

    @cache
    def get_once(loader, module):
        code = get_code(loader, module)
        return instrument(code) if loader.path.startswith(FUZZED) else code

    SourceFileLoader.get_code = lambda loader, module: get_once(loader, module)
    target = import_module("trials.fuzz_targets").TARGETS[name]
    CORPUS.mkdir(exist_ok=True)
    for number, seed in enumerate(target.seeds()):
        (CORPUS / f"seed-{number}").write_bytes(seed)
    return target


def explore(name, runs):
    import atheris

    target = load(name, lambda code: atheris.patch_code(code, True))
    feed = target().feed if hasattr(target, "lasting") else lambda data: target().feed(data)
    options = [f"-runs={runs}", "-seed=1", "-timeout=60", "-max_len=1024", "-rss_limit_mb=1024"]
    atheris.Setup(["fuzzer", *options, str(CORPUS)], feed)
    atheris.Fuzz()


def mutated(inputs, chance):
    data = bytearray(chance.choice(inputs))
    for _ in range(chance.randrange(4)):
        at, other = chance.randrange(len(data) + 1), chance.choice(inputs)
        piece = other[chance.randrange(len(other) + 1) :][: chance.randrange(40)]
        new = chance.choice((chance.randbytes(1), chance.randbytes(1), b"\0", b"\xff", b"", piece))
        data[at : at + chance.choice((len(new), len(new), 1))] = new
    return bytes(data)


def held_bytes():
    gc.collect()
    sizes = tracemalloc.take_snapshot().statistics("filename")
    return sum(each.size for each in sizes if each.traceback[0].filename.startswith(FUZZED))


def replay(name, runs):
    target, chance = load(name), random.Random(1)
    inputs = [path.read_bytes() for path in sorted(CORPUS.iterdir())]
    tracemalloc.start()
    instance, held = target(), []
    for data in inputs:
        instance.feed(data)
    for _ in range(2):
        for _ in range(runs // 2):
            data = mutated(inputs, chance)
            try:
                instance.feed(data)
            except Exception:
                print("input:", data, file=sys.stderr)
                raise
        if hasattr(target, "lasting"):
            instance.run(30_000)  # a seek or a self-test holds its code until it is through
        held.append(held_bytes())
    print(held[1] - held[0])


if __name__ == "__main__":
    {"explore": explore, "replay": replay}[sys.argv[1]](sys.argv[2], int(sys.argv[3]))
