"""Times hierarchicalforecast's aggregate on a table that is already in memory. Reads {"path", "spec", "runs"}."""
import json
import statistics
import sys
import time

import pandas as pd
import pyarrow.feather
from hierarchicalforecast.utils import aggregate

given = json.load(sys.stdin)
data = pyarrow.feather.read_table(given["path"]).to_pandas()
keys = given["spec"][-1]
# The peer adds no total unless a column stands for it.
data[keys[0]] = "total"
data = data.astype({key: str for key in keys}).assign(ds=pd.to_datetime(data["ds"]))

# The sparse summing matrix is the peer's faster path, and is what Treecast makes.
aggregate(data.head(1000), given["spec"], sparse_s=True)
times = []
for _ in range(given["runs"]):
    start = time.perf_counter()
    series, _, tags = aggregate(data, given["spec"], sparse_s=True)
    times.append(time.perf_counter() - start)
seconds = statistics.median(times)

nodes = sum(len(ids) for ids in tags.values())
print(json.dumps({"seconds": seconds, "nodes": nodes, "rows": len(series), "sum": series["y"].sum()}))
