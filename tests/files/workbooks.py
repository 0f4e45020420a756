"""A scenario's workbook, as a user might edit it."""

import io
import json

import openpyxl

import dgal

_saved = {}


def edited_workbook(scenario, change, file):
    """Write the scenario to `file`, after `change` has been called on its workbook."""
    scenario = dgal.load(scenario)
    if (key := json.dumps(scenario.to_dict())) not in _saved:
        scenario.save(file)
        _saved[key] = file.read_bytes()
    book = openpyxl.load_workbook(io.BytesIO(_saved[key]))
    change(book)
    book.save(file)
    return file
