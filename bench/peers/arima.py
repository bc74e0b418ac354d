"""Times statsforecast's AutoARIMA on the series given as JSON on standard input."""

import json
import sys
import time
import warnings

import numpy as np
from statsforecast.models import AutoARIMA

warnings.simplefilter("ignore")
task = json.load(sys.stdin)
model = AutoARIMA(season_length=task["season"])


def forecast(values):
    return model.forecast(np.array(values), h=task["horizon"], level=[80, 95], fitted=True)["mean"].tolist()


forecast(task["series"][0][:48])
start = time.perf_counter()
forecasts = [forecast(values) for values in task["series"]]
print(json.dumps({"seconds": time.perf_counter() - start, "forecasts": forecasts}))
