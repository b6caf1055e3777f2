"""Calls cocotb's runner in a process of its own: it reads os.environ, and exits on errors."""

import json
import sys

from cocotb_tools.runner import get_runner

if __name__ == "__main__":
    simulator, arguments = json.loads(sys.argv[1])
    get_runner(simulator).test(**arguments)
