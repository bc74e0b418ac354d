"""Reads a workbook with openpyxl. Given edits, it then types them in and saves, as a planner's spreadsheet would."""
import json
import sys
from datetime import datetime

from openpyxl import load_workbook

job = json.load(sys.stdin)
book = load_workbook(job["path"])


def described(cell):
    value = cell.value.isoformat() if isinstance(cell.value, datetime) else cell.value
    return {"value": value, "type": cell.data_type, "format": cell.number_format, "isShaded": bool(cell.fill.fill_type)}


print(json.dumps({
    sheet.title: {
        "state": sheet.sheet_state,
        "frozen": sheet.freeze_panes,
        "rows": [[described(cell) for cell in row] for row in sheet.iter_rows()],
    }
    for sheet in book
}))

for name, address, value, *number_format in job.get("edits", []):
    book[name][address] = value
    if number_format:
        book[name][address].number_format = number_format[0]
if "edits" in job:
    book.save(job["path"])
