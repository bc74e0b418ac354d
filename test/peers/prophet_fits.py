"""Fits each case of daily data with Prophet, and prints its fitted values, forecasts and 80% interval."""
import json
import logging
import sys

import numpy as np
import pandas as pd
from prophet import Prophet

logging.disable(logging.WARNING)
np.random.seed(0)
results = []
for case in json.load(sys.stdin):
    length = len(case["values"])
    frame = pd.DataFrame({"ds": pd.date_range(case["start"], periods=length + case["horizon"]), **case["columns"]})
    holidays = pd.DataFrame(case["holidays"]) if case.get("holidays") else None
    model = Prophet(holidays=holidays, **case["options"])
    for name in case["columns"].keys() - {"cap", "floor"}:
        model.add_regressor(name)
    model.fit(frame[:length].assign(y=case["values"]))
    past, future = np.split(np.arange(len(frame)), [length])
    out = model.predict(frame)
    results.append(
        {
            "fitted": list(out.yhat[past]),
            "mean": list(out.yhat[future]),
            "width": list((out.yhat_upper - out.yhat_lower)[future]),
        }
    )
print(json.dumps(results))
