"""Reads the settings. Bad ones must not stop the monitor, which would leave flights uncounted."""

import json

from wingwear_spec.settings import Settings, parse


def load_settings(path: str) -> tuple[Settings, str]:
    """The settings, or as much of them as is sound; and what is wrong with them, if anything."""
    problem = ""
    tables = {}
    try:
        with open(path, "rb") as stream:
            text = stream.read()
        tables = json.loads(text[3:] if text[:3] == b"\xef\xbb\xbf" else text)
        return parse(tables), ""
    except (OSError, ValueError) as error:
        problem = "bad settings.json: %s" % (error.args[0] if len(error.args) == 3 else error)
    for keys in ("name", "flight", "monitor"), ("monitor",):
        try:
            return parse({key: tables[key] for key in keys if key in tables}), problem
        except (TypeError, ValueError):
            pass
    return parse({}), problem
