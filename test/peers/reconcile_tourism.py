"""Writes hierarchicalforecast's own tables for quarterly tourism into a folder, and prints what it makes of them.

The base forecasts are a level by exponential smoothing times seasonal indices: quick, and incoherent enough.
"""
import json
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from hierarchicalforecast.core import HierarchicalReconciliation
from hierarchicalforecast.methods import ERM, BottomUp, MiddleOut, MinTrace, TopDown
from hierarchicalforecast.utils import _lasso, aggregate, aggregate_temporal

warnings.simplefilter("ignore")
job = json.load(sys.stdin)
folder = Path(job["folder"])
data = pd.read_csv(job["data"], parse_dates=["ds"]).assign(Country="total")
HORIZON = 8


def smooth(y, season, horizon):
    """One-step fitted values and forecasts for the rows of y."""
    indices = np.median(y.reshape(len(y), -1, season), axis=1) + 0.1 * y.mean(axis=1, keepdims=True)
    indices /= indices.mean(axis=1, keepdims=True)
    level = y[:, : 2 * season].mean(axis=1)
    fitted = np.empty_like(y)
    for t in range(y.shape[1]):
        fitted[:, t] = level * indices[:, t % season]
        level = level + 0.25 * (y[:, t] / indices[:, t % season] - level)
    return fitted, level[:, None] * np.tile(indices, horizon // season)


def split(table, season, horizon):
    """The base and fitted tables for series of one frequency."""
    table = table.sort_values(["unique_id", "ds"])
    is_past = table.ds < "2016"
    past, future = table[is_past].copy(), table[~is_past].drop(columns="y")
    fitted, forecasts = smooth(past.y.to_numpy().reshape(past.unique_id.nunique(), -1), season, horizon)
    return future.assign(M=forecasts.ravel()), past.assign(M=fitted.ravel())


def compare(name, base, fitted, summing, tags, methods, **options):
    for part, table in {"base": base, "fitted": fitted, "summing": summing}.items():
        table.to_csv(folder / f"{name}-{part}.csv", index=False)
    keys = [key for key in ("unique_id", "temporal_id", "ds") if key in base]
    results = {}
    for label, method in methods.items():
        past = None if options else fitted
        table = HierarchicalReconciliation([method]).reconcile(Y_hat_df=base, Y_df=past, S_df=summing, tags=tags, **options)
        results[label] = base[keys].merge(table, on=keys).iloc[:, -1].tolist()
    return results


def across(name, levels, methods):
    series, summing, tags = aggregate(data, [["Country", *level] for level in [[], *levels]])
    base, fitted = split(series, 4, HORIZON)
    return compare(name, base, fitted, summing, tags, methods), base, fitted, summing


PROPORTIONS = ["average_proportions", "proportion_averages", "forecast_proportions"]
results = {}
results["crossed"], *_ = across(
    "crossed",
    [["State"], ["Purpose"], ["State", "Region"], ["State", "Purpose"], ["State", "Region", "Purpose"]],
    {
        "bottom_up": BottomUp(),
        **{method: MinTrace(method) for method in ["ols", "wls_struct", "wls_var", "mint_shrink", "emint"]},
        "erm_closed": ERM("closed"),
        "ols exact": MinTrace("ols", nonnegative=True),
    },
)
results["tree"], *_ = across(
    "tree",
    [["State"], ["State", "Region"], ["State", "Region", "Purpose"]],
    {
        **{method: TopDown(method) for method in PROPORTIONS},
        **{f"{method} middle": MiddleOut("Country/State", method) for method in PROPORTIONS},
    },
)
results["small"], base, fitted, summing = across(
    "small",
    [["State"], ["Purpose"], ["State", "Purpose"]],
    {"mint_cov": MinTrace("mint_cov"), "emint": MinTrace("emint")},
)

# The lasso: the peer's result, and what its own solver gives when run to the end and read in the right order.
results["lasso"], base, fitted, summing = across("lasso", [["Purpose"]], {})
S = summing.iloc[:, 1:].to_numpy(float)
rows = lambda table, column: table.pivot(index="unique_id", columns="ds", values=column).loc[summing.unique_id].to_numpy()
y, y_fitted, y_hat = rows(fitted, "y")[:, -HORIZON:], rows(fitted, "M")[:, -HORIZON:], rows(base, "M")
X = np.kron(S, y_fitted.T)
for method, start in {"reg": 0 * S.T, "reg_bu": np.eye(*S.T.shape, k=len(S) - S.shape[1])}.items():
    z = (y - S @ start @ y_fitted).ravel()
    penalty = job["penalty"] * np.abs(X.T @ z).max() / len(z)
    P = start + _lasso(X, z, penalty, max_iters=2_000_000, tol=1e-13).reshape(S.T.shape)
    peer = ERM(method, lambda_reg=penalty).fit(S=S, y_hat=y_hat, y_insample=y, y_hat_insample=y_fitted)
    results["lasso"][f"erm_{method}"] = {
        "solver": (S @ P @ y_hat).ravel().tolist(),
        "errors": {name: float(((y - S @ p @ y_fitted) ** 2).sum()) for name, p in {"solver": P, "peer": peer.P}.items()},
    }

states, _, _ = aggregate(data, [["State"]])
spec = {"year": 4, "half": 2, "quarter": 1}
past, _, _ = aggregate_temporal(states[states.ds < "2016"], spec)
future, summing, tags = aggregate_temporal(states[states.ds >= "2016"], spec)
series = pd.concat([past, future])
parts = [split(series[series.temporal_id.str.startswith(name)], 4 // k, HORIZON // k) for name, k in spec.items()]
methods = {"bottom_up": BottomUp(), "ols": MinTrace("ols"), "wls_struct": MinTrace("wls_struct")}
results["temporal"] = compare("temporal", *map(pd.concat, zip(*parts)), summing, tags, methods, temporal=True)
print(json.dumps(results))
