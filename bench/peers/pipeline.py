"""The overnight job as it is done with the peers: CSV in, AutoETS for every node, MinT-shrink, CSV out.

Reads {"data", "out", "spec", "frequency", "season", "horizon", "threads"} as JSON, and prints its time and peak memory.
The time leaves out imports and a warm-up. With "fitShare", only that share of the nodes is fitted, its time is scaled
up, and the other nodes get a seasonal naive model so that the reconciler still has its full size to work on.
"""

import json
import resource
import sys
import time
import warnings

import pandas as pd
from hierarchicalforecast.core import HierarchicalReconciliation
from hierarchicalforecast.methods import MinTrace
from hierarchicalforecast.utils import aggregate
from statsforecast import StatsForecast
from statsforecast.models import AutoETS, SeasonalNaive

warnings.simplefilter("ignore")


def base_forecasts(job, series, model, threads):
    engine = StatsForecast([model(season_length=job["season"], alias="model")], freq=job["frequency"], n_jobs=threads)
    forecasts = engine.forecast(df=series, h=job["horizon"], level=[80, 95], fitted=True)
    return forecasts, engine.forecast_fitted_values()[["unique_id", "ds", "y", "model"]]


def run(job, rows):
    series, summing, tags = aggregate(rows.assign(total="total"), job["spec"])
    stages = {"read": time.perf_counter()}
    sample = series.unique_id.isin(series.unique_id.unique()[:: round(1 / job.get("fitShare", 1))])
    parts = [base_forecasts(job, series[sample], AutoETS, job["threads"])]
    stages["fit"] = time.perf_counter()
    if not sample.all():
        parts.append(base_forecasts(job, series[~sample], SeasonalNaive, 1))
    forecasts, fitted = (pd.concat(tables).dropna() for tables in zip(*parts))
    stages["filled"] = time.perf_counter()
    reconciler = HierarchicalReconciliation([MinTrace(method="mint_shrink")])
    fitted = fitted[fitted.ds >= fitted.groupby("unique_id").ds.min().max()]
    reconciler.reconcile(Y_hat_df=forecasts, Y_df=fitted, S_df=summing, tags=tags, level=job["intervals"]).to_csv(
        job["out"], index=False
    )
    return stages, len(series) / sample.sum()


if __name__ == "__main__":
    job = json.load(sys.stdin)
    small = pd.read_csv(job["data"], parse_dates=["ds"])
    keys = job["spec"][-1][1:]
    run({**job, "threads": 1, "fitShare": 1}, small.merge(small[keys].drop_duplicates().head(2)))
    del small

    start = time.perf_counter()
    stages, scale = run(job, pd.read_csv(job["data"], parse_dates=["ds"]))
    fit = (stages["fit"] - stages["read"]) * scale
    rest = stages["read"] - start + time.perf_counter() - stages["filled"]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps({"seconds": fit + rest, "fitSeconds": fit, "megabytes": peak}))
