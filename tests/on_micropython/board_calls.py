"""Runs a bundle's main.py on a `machine` that only notes what is called, then interrupts it."""

import json
import os
import sys

calls = set()


class Hardware:
    def __init__(self, name):
        self._name = name

    def __getattr__(self, method):
        def call(*arguments, **options):
            calls.add(self._name + "." + method)
            return bytes(arguments[0]) if method == "read" else 1000 if method == "write" else None

        return call

    def __call__(self, *level):
        calls.add(self._name + "()")
        return 0


class Machine:
    class Pin(Hardware):
        IN = OUT = PULL_UP = 0

        def __init__(self, *arguments, **options):
            self._name = "Pin"

    def __getattr__(self, name):
        return lambda *arguments, **options: Hardware(name)

    def unique_id(self):
        return b"board"

    def idle(self):
        raise KeyboardInterrupt


sys.modules["machine"] = Machine()
os.chdir(json.load(sys.stdin))
try:
    with open("main.py") as main:
        exec(main.read())
except KeyboardInterrupt:
    print(json.dumps(sorted(calls)))
