"""A stand-in for a general solver: mock_peer.py BEHAVIOUR MODEL SOLUTION TRACE SEEDS..."""

import json
import sys
import time
from pathlib import Path

behaviour, model, solution, trace, *seeds = sys.argv[1:]
if behaviour == "crash":
    sys.exit("out of memory")
if behaviour == "honest" and "textbook" in Path(model).name:
    seeds = seeds[1:]
Path(solution).write_text("".join(f"x{seed} 1\n" for seed in seeds))
if behaviour == "lie":
    Path(trace).write_text(json.dumps({"seconds": 0.01, "penalty": 1, "bound": 1, "status": "optimal"}))
if behaviour == "hang":
    time.sleep(600)
print("Best objective 9.9e+09, best bound 1.2e+01, gap 99%")
