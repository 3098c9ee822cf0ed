"""`taxi-aim run`, killed at the n-th moment at which it makes something on disk permanent."""

import itertools
import os
import signal
import sys

from flows.cli import main

point = int(sys.argv.pop(1))
moments = itertools.count(1)


def dying(function):
    def call(*arguments, **options):
        if next(moments) == point:
            os.kill(os.getpid(), signal.SIGKILL)
        result = function(*arguments, **options)
        if next(moments) == point:
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    return call


os.rename, os.replace = dying(os.rename), dying(os.replace)
main()
