"""Times calls in whichever wmrep is first on the path, for `release.py`.

It first answers with the package's folder. Each request is then a function's name with its
arguments, and each answer the processor time with the result.
"""

import dataclasses
import pickle
import sys
import time

import wmrep


def answer(value):
    pickle.dump(value, sys.stdout.buffer)
    sys.stdout.buffer.flush()


answer(wmrep.__path__[0])
while sys.stdin.buffer.peek(1):
    name, arguments, options = pickle.load(sys.stdin.buffer)
    function = getattr(wmrep, name)
    began = time.process_time()
    result = function(*arguments, **options)
    seconds = time.process_time() - began
    # The two versions keep their classes in different modules.
    answer((seconds, vars(result) if dataclasses.is_dataclass(result) else result))
