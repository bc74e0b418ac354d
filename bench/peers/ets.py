"""Times statsforecast's AutoETS on the series given as JSON on standard input."""

import json
import sys
import time

import numpy as np
from statsforecast.models import AutoETS

task = json.load(sys.stdin)
series = [np.array(values) for values in task["series"]]


def forecast(values):
    model = AutoETS(season_length=task["season"])
    return model.forecast(values, h=task["horizon"], level=[80, 95], fitted=True)["mean"].tolist()


for values in series[:3]:
    forecast(values)
start = time.perf_counter()
forecasts = [forecast(values) for values in series]
print(json.dumps({"seconds": time.perf_counter() - start, "forecasts": forecasts}))
