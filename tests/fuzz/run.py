"""Spoils sound inputs, and checks that each gives a result or a clear error within the limits.

``python -m tests.fuzz.run`` goes on for a given time. Each trial follows from its sample and its
number alone, so ``--only SAMPLE --first N --trials 1`` repeats it.
"""

import argparse
import itertools
import logging
import multiprocessing
import random
import shutil
import sys
import time
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from taxi_aim.errors import InputError
from tests.fuzz.mutations import mutate
from tests.fuzz.samples import read, write_samples

# For an input of up to a megabyte. The memory includes the loaded libraries.
MOST_SECONDS, MOST_MEMORY = 20, 1.5e9
LONGEST_MESSAGE = 4000


def spoil(sample, number, scratch):
    """Copy a sample into `scratch`, and change one of its files."""
    rng = random.Random(f"{sample.name} {number}")
    folder = scratch / sample.name
    shutil.rmtree(folder, ignore_errors=True)
    file = rng.choice(sorted(shutil.copytree(sample, folder).iterdir()))
    file.write_bytes(mutate(file.read_bytes(), rng))
    return folder


def fault_of(folder):
    """Read an input. Return what is wrong with the outcome; None if nothing is."""
    try:
        with warnings.catch_warnings(action="ignore"):
            read(folder)
    except InputError as error:
        if folder.name not in str(error):
            return f"the error does not name the file: {str(error)[:200]}"
        if len(str(error)) > LONGEST_MESSAGE:
            return f"the error is too long: {str(error)[:200]}"
    except BaseException as error:  # noqa: BLE001 - a panic in Rust is no Exception
        own = [f for f in traceback.extract_tb(error.__traceback__) if "taxi_aim" in f.filename]
        where = f"{Path(own[-1].filename).name}:{own[-1].lineno}" if own else ""
        return f"{type(error).__name__} at {where}: {str(error)[:200]!r}"
    return None


def _serve(pipe):
    logging.disable()
    while True:
        pipe.send(fault_of(pipe.recv()))


class Reader:
    """Reads in another process, so that a crash, a hang or a greed for memory is seen and ended."""

    def __init__(self):
        self.process = None
        self.most_seconds = self.most_memory = 0

    def fault_of(self, folder):
        if self.process is None:
            context = multiprocessing.get_context("spawn")
            self.pipe, theirs = context.Pipe()
            self.process = context.Process(target=_serve, args=[theirs], daemon=True)
            self.process.start()
            theirs.close()
        self.pipe.send(folder)
        start, watched = time.monotonic(), psutil.Process(self.process.pid)
        most_memory = 0
        with suppress(EOFError, ConnectionError, psutil.NoSuchProcess):
            while True:
                ready = self.pipe.poll(0.02)
                seconds, memory = time.monotonic() - start, watched.memory_info().rss
                if seconds > MOST_SECONDS or memory > MOST_MEMORY:
                    self.close()
                    return "too slow" if seconds > MOST_SECONDS else "too much memory"
                most_memory = max(most_memory, memory)
                if ready:
                    self.most_seconds = max(self.most_seconds, seconds)
                    self.most_memory = max(self.most_memory, most_memory)
                    return self.pipe.recv()
        self.close()
        return "the process died"

    def close(self):
        if self.process:
            self.process.kill()
            self.process.join()
        self.process = None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--first", type=int, default=0, help="the number of the first trial")
    parser.add_argument("--trials", type=int, help="the most trials of each sample")
    parser.add_argument("--only", default="", help="the samples whose names begin so")
    parser.add_argument("--keep", type=Path, help="a folder for the inputs that show a fault")
    asked = parser.parse_args()
    reader, trials, faults, end = Reader(), 0, 0, time.monotonic() + asked.seconds
    with TemporaryDirectory() as scratch:
        samples = [
            s for s in write_samples(Path(scratch, "sound")) if s.name.startswith(asked.only)
        ]
        numbers = itertools.islice(itertools.count(asked.first), asked.trials)
        for number, sample in ((number, sample) for number in numbers for sample in samples):
            if time.monotonic() > end:
                break
            trials += 1
            if fault := reader.fault_of(folder := spoil(sample, number, Path(scratch))):
                faults += 1
                sys.stdout.write(f"{sample.name} {number}: {fault}\n")
                sys.stdout.flush()
                if asked.keep:
                    shutil.copytree(
                        folder, asked.keep / f"{sample.name}-{number}", dirs_exist_ok=True
                    )
        reader.close()
    sys.stdout.write(
        f"{trials:,} trials of {len(samples)} samples, {faults} faults. The others took at most "
        f"{reader.most_seconds:.1f} s and {reader.most_memory / 1e6:,.0f} MB.\n"
    )
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
