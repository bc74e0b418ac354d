"""hierarchicalforecast's data utilities on the tourism data. Reads {"path", "samples"} and prints their results."""
import json
import sys

import numpy as np
import pandas as pd
from hierarchicalforecast import utils

given = json.load(sys.stdin)
data = pd.read_csv(given["path"], parse_dates=["ds"]).assign(Top="total")
data["x"] = data["y"]


def table(frame):
    if "ds" in frame:
        frame = frame.assign(ds=pd.to_datetime(frame["ds"]).dt.strftime("%Y-%m-%d"))
    return frame.to_dict("records")


def result(series, summing, tags):
    tags = {level: list(ids) for level, ids in tags.items()}
    return {"rows": table(series), "columns": list(summing), "summing": summing.values.tolist(), "tags": tags}


def is_strict(summing, tags):
    positions = {node: at for at, node in enumerate(summing["unique_id"])}
    indices = {level: np.array([positions[node] for node in ids]) for level, ids in tags.items()}
    return bool(utils.is_strictly_hierarchical(summing.iloc[:, 1:].values, indices))


# The peer adds no total, and wants its key in every level.
def aggregate(levels, **options):
    return utils.aggregate(data, [["Top", *level] for level in [[], *levels]], **options)


levels = [["State"], ["Purpose"], ["State", "Region"], ["State", "Purpose"], ["State", "Region", "Purpose"]]
crossed = aggregate(levels, exog_vars={"x": ["sum", "mean", "median", "min", "max", "count", "first", "last"]})
nested = aggregate([["State"], ["State", "Region"]])

# Series that start at different times tell local from global.
states = nested[0][nested[0]["unique_id"].str.count("/") < 2]
ragged = states[(states["unique_id"] != "total/Victoria") | (states["ds"] >= "1999-04-01")].reset_index(drop=True)
factors = {"year": 4, "triple": 3, "quarter": 1}
temporal = {
    scope: utils.aggregate_temporal(ragged.assign(x=ragged["y"]), factors, {"x": "mean"}, aggregation_type=scope)
    for scope in ["local", "global"]
}
state_tags = dict(list(nested[2].items())[:2])
with_ids, cross_tags = utils.get_cross_temporal_tags(temporal["local"][0], state_tags, temporal["local"][2])
_, quantiles = utils.samples_to_quantiles_df(
    np.array(given["samples"]), ["a", "b"], ["2020-01-01", "2020-02-01"], level=[80, 95]
)

json.dump(
    {
        "crossed": result(*crossed),
        "strict": [is_strict(*crossed[1:]), is_strict(*nested[1:])],
        "ragged": table(ragged),
        "temporal": {scope: result(*parts) for scope, parts in temporal.items()},
        "stateTags": {level: list(ids) for level, ids in state_tags.items()},
        "crossTags": cross_tags,
        "crossIds": list(with_ids["cross_temporal_id"]),
        "future": table(utils.make_future_dataframe(ragged, "QS", 3)),
        "quantiles": table(quantiles),
    },
    sys.stdout,
)
