"""Fits each case with statsmodels' SARIMAX, and prints its likelihood, forecasts and standard errors."""
import json
import sys
import warnings

import numpy as np
from statsmodels.tsa.statespace.sarimax import SARIMAX

warnings.simplefilter("ignore")
results = []
for case in json.load(sys.stdin):
    y, horizon = np.array(case["values"]), case["horizon"]
    exog = np.array(case["columns"]).T if case["columns"] else None
    model = SARIMAX(
        y,
        exog=None if exog is None else exog[: len(y)],
        order=case["order"],
        seasonal_order=case["seasonalOrder"],
        concentrate_scale=True,
    )
    fit = model.fit(disp=False, maxiter=500, factr=1e3, pgtol=1e-8, cov_type="none")
    forecast = fit.get_forecast(horizon, exog=None if exog is None else exog[len(y) :])
    results.append({"logLikelihood": fit.llf, "mean": list(forecast.predicted_mean), "sd": list(forecast.se_mean)})
print(json.dumps(results))
