import subprocess
import sys

# The collector interrupts one thread's parsing, and another thread parses meanwhile.
MEETING = """
import ast, gc, sys, threading
from flows.parsing_lock import parse_in_turn

def meet(*_):
    if sys._getframe(1).f_code.co_name == "parse" and not others:
        others.append(threading.Thread(target=ast.literal_eval, args=("[1]",)))
        others[0].start()
        others[0].join(0.2)

def deeper(steps):
    return deeper(steps - 1) if steps else ast.literal_eval(str([[1]] * 500))

others = []
parse_in_turn()
ast.parse("1")
gc.collect()
gc.callbacks.append(meet)
gc.set_threshold(200)
try:
    assert len(deeper(20)) == 500
finally:
    gc.callbacks.clear()
"""


def test_two_threads_can_parse_at_once():
    subprocess.run([sys.executable, "-c", MEETING], check=True)
