"""Scores a backtest's forecasts with utilsforecast, by node, and with hierarchicalforecast, by level and fold."""

import json
import sys
from functools import partial

import numpy as np
import pandas as pd
from hierarchicalforecast.evaluation import evaluate
from utilsforecast import losses

task = json.load(sys.stdin)
forecasts = pd.DataFrame(task["forecasts"]).rename(
    columns={"origin": "cutoff", "lo-80": "forecast-lo-80", "hi-80": "forecast-hi-80"}
)
history = pd.DataFrame(task["history"])[["unique_id", "ds", "y"]]
scaled = {"seasonality": task["season"], "train_df": history}
quantiles = {"models": {"forecast": [f"q-{q}" for q in task["quantiles"]]}, "quantiles": np.array(task["quantiles"])}
point = {"models": ["forecast"]}

# Each loss with its arguments, and the factor from its unit to Treecast's.
LOSSES = {
    "mae": (losses.mae, point, 1),
    "mse": (losses.mse, point, 1),
    "rmse": (losses.rmse, point, 1),
    "mape": (losses.mape, point, 100),
    "smape": (losses.smape, point, 200),
    "wape": (losses.wape, point, 100),
    "bias": (losses.bias, point, 1),
    "mase": (losses.mase, point | scaled, 1),
    "rmsse": (losses.rmsse, point | scaled, 1),
    "pinball": (losses.mqloss, quantiles, 1),
    "scaled_crps": (losses.scaled_crps, quantiles, 1),
    "coverage_80": (losses.coverage, point | {"level": 80}, 100),
}
nodes = [
    {"metric": metric, "unique_id": node, "score": factor * score}
    for metric, (loss, arguments, factor) in LOSSES.items()
    for node, score in loss(forecasts, **arguments).groupby("unique_id").forecast.mean().items()
]
ratios = losses.rmae(forecasts.drop(columns="cutoff"), ["forecast"], "benchmark")
nodes += [{"metric": "relative_mae", "unique_id": row.unique_id, "score": row.forecast} for row in ratios.itertuples()]

tags = {level: rows.unique_id.unique() for level, rows in forecasts.groupby("level")}
by_level = [losses.mae, losses.rmse, losses.bias] + [partial(loss, seasonality=task["season"]) for loss in (losses.mase, losses.rmsse)]
levels = []
for origin, fold in forecasts.groupby("cutoff"):
    fold = fold[["unique_id", "ds", "y", "forecast", "benchmark"]]
    plain = evaluate(fold, by_level, tags, train_df=history[history.ds <= origin])
    relative = evaluate(fold, [losses.mae], tags, benchmark="benchmark").assign(metric="relative_mae")
    for row in pd.concat([plain, relative]).itertuples():
        level = "overall" if row.level == "Overall" else row.level
        levels.append({"metric": row.metric, "level": level, "origin": origin, "score": row.forecast})

print(json.dumps({"nodes": nodes, "levels": levels}))
