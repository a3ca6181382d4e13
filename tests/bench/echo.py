"""Times calls to an echo server, by turns directly and through the command given, and prints the figures as JSON.

It is Python because blocking reads add the least noise of their own.
"""

import json
import statistics
import subprocess
import sys
import time

STARTS, WARM_UP, CALLS = 9, 300, 3000
RESULTS = {
    "initialize": lambda _: {"protocolVersion": "2025-11-25", "capabilities": {"tools": {}}, "serverInfo": {"name": "e", "version": "1"}},
    "tools/list": lambda _: {"tools": [{"name": "echo", "inputSchema": {"type": "object", "required": ["text"]}}]},
    "tools/call": lambda params: {"content": [{"type": "text", "text": params["arguments"]["text"]}]},
}


def send(pipe, **message):
    pipe.write(json.dumps({"jsonrpc": "2.0", **message}).encode() + b"\n")
    pipe.flush()


def timed(process, number, method, **params):
    began = time.perf_counter()
    send(process.stdin, id=number, method=method, params=params)
    result = json.loads(process.stdout.readline())["result"]
    took = time.perf_counter() - began
    assert result == RESULTS[method](params), result
    return took


def start(command):
    began = time.perf_counter()
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    timed(process, "a", "initialize", protocolVersion="2025-11-25", capabilities={})
    timed(process, "b", "tools/list")
    return process, time.perf_counter() - began


if len(sys.argv) == 1:
    for request in map(json.loads, sys.stdin.buffer):
        send(sys.stdout.buffer, id=request["id"], result=RESULTS[request["method"]](request["params"]))
    sys.exit()

server = [sys.executable, __file__]
later, both = [], []
for _ in range(STARTS):
    for process in both:
        process.communicate()
    both, starts = zip(start(server), start(sys.argv[1:] + server))
    later.append(starts[1] - starts[0])
pairs = [[timed(one, n, "tools/call", name="echo", arguments={"text": f"call {n}"}) for one in both] for n in range(WARM_UP + CALLS)]
direct, proxied = (statistics.median(side) * 1e6 for side in zip(*pairs[WARM_UP:]))
with open(f"/proc/{both[1].pid}/status") as status:
    peak = int(status.read().split("VmHWM:")[1].split()[0]) / 1024
print(json.dumps({"direct": direct, "proxied": proxied, "later": statistics.median(later) * 1e3, "peak": peak}))
for process in both:
    process.communicate()
