"""Runs a command, and writes its time and its peak memory to a file as JSON."""

import json
import os
import subprocess
import sys
import time

report, *command = sys.argv[1:]
began = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
with open(report, "w") as file:
    json.dump({"ms": (time.perf_counter() - began) * 1000, "mib": usage.ru_maxrss / 1024}, file)
sys.exit(os.waitstatus_to_exitcode(status) % 256)
