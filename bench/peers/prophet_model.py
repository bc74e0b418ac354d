"""Times Prophet on the daily series given as JSON on standard input. Only the horizon is predicted."""

import json
import logging
import sys
import time

import pandas as pd

logging.disable(logging.ERROR)
from prophet import Prophet  # Logs as it loads.

task = json.load(sys.stdin)


def forecast(values):
    history = pd.DataFrame({"ds": pd.date_range("1970-01-01", periods=len(values)), "y": values})
    model = Prophet(seasonality_mode=task["seasonalityMode"]).fit(history)
    return model.predict(model.make_future_dataframe(task["horizon"], include_history=False)).yhat.tolist()


forecast(task["series"][0])
start = time.perf_counter()
forecasts = [forecast(values) for values in task["series"]]
print(json.dumps({"seconds": time.perf_counter() - start, "forecasts": forecasts}))
