"""Renders a page: one file that needs no network."""

import datetime
import math
from importlib import metadata
from pathlib import Path

import jinja2

from wingwear import text


def write_page(template: str, path: Path, **context: object) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("wingwear.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        name: getattr(text, name) for name in ("figure", "percent", "plural", "duration")
    }
    environment.tests["finite"] = math.isfinite
    made = f"{datetime.datetime.now(datetime.UTC):%Y-%m-%d %H:%M} UTC"
    page = environment.get_template(template).render(
        made=made, version=metadata.version("wingwear"), **context
    )
    path.write_text(page, encoding="utf-8", errors="replace")
