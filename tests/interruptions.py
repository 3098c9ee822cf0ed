"""What a process would leave on disk if it were killed just before or after any of its renames.

A rename is the only way in which the product makes anything permanent. So one undisturbed run
shows every state that a kill can leave.
"""

import os
import shutil
import threading
from contextlib import contextmanager, suppress

import pytest


@contextmanager
def left_behind(folder, copies):
    """Yield a list that gets a copy of the folder for each such moment."""
    moments, turn = [], threading.RLock()

    def copy():
        moments.append(copies / str(len(moments)))
        # Another thread may delete a draft meanwhile.
        with suppress(shutil.Error):
            shutil.copytree(folder, moments[-1])

    def watched(rename):
        def call(source, target, **options):
            if not os.fspath(target).startswith(str(folder)):
                return rename(source, target, **options)
            with turn:
                copy()
                rename(source, target, **options)
                return copy()

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("rename", "replace"):
            patch.setattr(os, name, watched(getattr(os, name)))
        yield moments
