"""Times hierarchicalforecast's MinTrace on the arrays that cases/reconcile-peer.js wrote."""
import json
import resource
import statistics
import sys
import time
from pathlib import Path

import numpy as np
from hierarchicalforecast.methods import MinTrace, MinTraceSparse
from scipy import sparse

job = json.load(sys.stdin)
folder = Path(job["folder"])
offsets, members = (np.fromfile(folder / name, np.int32) for name in ("offsets", "members"))
S = sparse.csr_matrix((np.ones(len(members)), members, offsets))
mean, residuals = (np.fromfile(folder / name).reshape(S.shape[0], -1) for name in ("mean", "residuals"))
# The sparse wls_var centres its residuals and stops iterating early, so it differs a little from the dense one.
reconciler = MinTraceSparse if job["method"] == "wls_var" else MinTrace
if reconciler is MinTrace:
    S = S.toarray()
fitted = np.zeros_like(residuals)


def run(S, rows):
    return reconciler(job["method"]).fit_predict(
        S=S, y_hat=mean[rows], y_insample=residuals[rows], y_hat_insample=fitted[rows]
    )["mean"]


small = np.array([[1.0, 1], [1, 0], [0, 1]])
run(small if reconciler is MinTrace else sparse.csr_matrix(small), slice(3))
seconds = []
for _ in range(job["runs"]):
    start = time.perf_counter()
    result = run(S, slice(None))
    seconds.append(time.perf_counter() - start)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(json.dumps({"seconds": statistics.median(seconds), "megabytes": peak, "mean": result.ravel().tolist()}))
