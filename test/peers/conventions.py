"""Writes files that each rely on one convention of their format. All hold keys `k`, months `ds` and values `y`."""

import datetime as dt
import json
import sys
import uuid
import warnings
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute
import pyarrow.feather
import pyarrow.parquet

folder = Path(json.load(sys.stdin)["folder"])
MONTHS = [dt.datetime(2024, 1, 1), dt.datetime(2024, 2, 1)]


def table(**columns):
    return pa.table({"k": ["a", "b"], "ds": MONTHS, "y": [1, 2], **columns})


def both(name, **columns):
    pa.parquet.write_table(table(**columns), folder / f"{name}.parquet")
    pa.feather.write_feather(table(**columns), folder / f"{name}.arrow")


def zoned(zone):
    return pa.array(pd.DatetimeIndex(MONTHS).tz_localize(zone))


pa.parquet.write_table(
    table(ds=zoned("Asia/Tokyo")), folder / "int96.parquet", use_deprecated_int96_timestamps=True, store_schema=False
)
both("zone", ds=zoned("Europe/Berlin"))
both(
    "decimals",
    k=pa.array([Decimal("1234567890123456788"), Decimal("1234567890123456789")], pa.decimal128(38, 9)),
    y=pa.array([Decimal("-0.3"), Decimal("1234.567890123456789")], pa.decimal128(38, 18)),
)
both("binary", k=[b"\xff\x01", b"\xfe\x01"])
both("uuid", k=pa.array([uuid.UUID(int=1).bytes, uuid.UUID(int=2).bytes], pa.uuid()))
both("nanoseconds", k=pa.array([1704448800471001001, -1], pa.timestamp("ns", "UTC")))

spare = {
    "runs": pa.compute.run_end_encode(pa.array(["x", "x"])),
    "views": pa.array([[1], None], pa.list_view(pa.int8())),
    "span": pa.array([(1, 2, 3), None], pa.month_day_nano_interval()),
}
pa.feather.write_feather(pa.table({**spare, **table().to_pydict()}), folder / "spare.arrow")
pa.parquet.write_table(table(note=pa.array(["{", "{"], pa.json_())), folder / "spare.parquet")

with pa.CompressedOutputStream(str(folder / "plain.csv.zst"), "zstd") as out:
    out.write(table().to_pandas().to_csv(index=False).encode())
indexed = table().to_pandas().set_index("ds")
for orient in ["columns", "index", "split"]:
    indexed.to_json(folder / f"{orient}.json", orient=orient)
warnings.simplefilter("ignore", FutureWarning)
days = pd.PeriodIndex(["2024-01-05", "2024-01-08"], freq="B")
table().to_pandas().assign(ds=days).to_parquet(folder / "business-days.parquet")
