"""Writes sample files with pandas, pyarrow and openpyxl into a folder, and reports what pyarrow reads from ours."""

import datetime as dt
import json
import sys
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.feather
import pyarrow.json
import pyarrow.parquet

given = json.load(sys.stdin)
folder = Path(given["folder"])

frame = pd.DataFrame(given["rows"])
frame["ds"] = pd.to_datetime(frame["ds"])
frame.to_csv(folder / "pandas.csv")
frame.to_csv(folder / "pandas-european.csv", sep=";", decimal=",", date_format="%d.%m.%Y", encoding="cp1252", index=False)
frame.to_json(folder / "pandas-columns.json", date_format="iso")
frame.to_json(folder / "pandas-lines.jsonl", orient="records", lines=True, date_format="iso")
for orient in ["records", "split", "table", "index"]:
    frame.to_json(folder / f"pandas-{orient}.json", orient=orient, date_format="iso")
frame.to_excel(folder / "pandas.xlsx")
frame.astype({"Store": "category"}).to_feather(folder / "pandas.feather")
frame.set_index(["Store", "ds"]).to_parquet(folder / "pandas-indexed.parquet")
frame.assign(ds=frame["ds"].dt.tz_localize("Asia/Tokyo")).to_parquet(folder / "pandas-zoned.parquet")
frame.assign(ds=frame["ds"].dt.to_period("M")).to_parquet(folder / "pandas-periods.parquet")
frame.assign(ds=frame["ds"].dt.to_period("M")).to_feather(folder / "pandas-periods.feather")
frame.pivot(index="ds", columns="Store", values="y").to_parquet(folder / "pandas-wide.parquet")
frame.pivot(index="Store", columns="ds", values="y").to_excel(folder / "pandas-wide.xlsx")

table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()
for codec in ["none", "snappy", "zstd", "gzip", "brotli", "lz4"]:
    pa.parquet.write_table(table, folder / f"{codec}.parquet", compression=codec, row_group_size=3)
pa.parquet.write_table(table, folder / "int96.parquet", use_deprecated_int96_timestamps=True, data_page_version="2.0")
for codec in ["uncompressed", "lz4", "zstd"]:
    pa.feather.write_feather(table, folder / f"{codec}.feather", compression=codec, chunksize=3)
with pa.ipc.new_stream(folder / "stream.arrows", table.schema) as writer:
    writer.write_table(table, max_chunksize=1)

workbook = openpyxl.Workbook()
workbook.active.append(["About this workbook"])
sheet = workbook.create_sheet("Sales")
sheet["B2"] = "Sales by store"
for at, row in enumerate([list(frame.columns), *frame.astype(object).where(frame.notna(), None).values.tolist()]):
    for column, value in enumerate(row):
        sheet.cell(at + 4, column + 2, value)
clock = workbook.create_sheet("Clock")
for row in [["ds", "y"], *([dt.datetime(2020, 1, 1, hour), hour] for hour in range(24))]:
    clock.append(row)
workbook.save(folder / "openpyxl.xlsx")

moment = dt.datetime(2020, 1, 31, 9, 30)
long_text = "longer than the twelve bytes of a view"
types = {
    "int8": pa.array([-1, None], pa.int8()),
    "uint64": pa.array([2**64 - 1, None], pa.uint64()),
    "float32": pa.array([0.5, None], pa.float32()),
    "decimal": pa.array([Decimal("-1234.56"), None], pa.decimal128(20, 2)),
    "flag": pa.array([True, None]),
    "nothing": pa.nulls(2),
    "large": pa.array(["é", None], pa.large_string()),
    "view": pa.array([long_text, None], pa.string_view()),
    "coded": pa.array([7, None]).dictionary_encode(),
    "date32": pa.array([moment.date(), None], pa.date32()),
    "date64": pa.array([moment.date(), None], pa.date64()),
    "local": pa.array([moment, None], pa.timestamp("ns")),
    "instant": pa.array([moment, None], pa.timestamp("s", "UTC")),
    "nested": pa.array([[1], None]),
}
(folder / "types").mkdir()
pa.parquet.write_table(pa.table(types), folder / "types/types.parquet")
pa.feather.write_feather(pa.table(types), folder / "types/types.feather", compression="zstd")
periods = {freq: pd.period_range(moment, periods=1, freq=freq) for freq in ["Y", "Q-MAR", "W-FRI", "W-SUN", "D", "h"]}
pd.DataFrame(periods).to_parquet(folder / "types/periods.parquet")
for codec in ["lz4", "zstd"]:
    counts = pa.table({"y": [at % 1000 for at in range(60_000)]})
    pa.feather.write_feather(counts, folder / f"types/large-{codec}.feather", compression=codec)

readers = {
    ".csv": pa.csv.read_csv,
    ".jsonl": pa.json.read_json,
    ".parquet": pa.parquet.read_table,
    ".arrow": pa.feather.read_table,
}
ours = {}
for path in map(Path, given["ours"]):
    read = readers[path.suffix](path)
    read.validate(full=True)
    ours[path.suffix] = {"types": [str(field.type) for field in read.schema], "rows": read.to_pylist()}
print(json.dumps(ours, default=lambda value: value.isoformat()))
