"""Rendering the page's templates. Every value is escaped unless a template says otherwise."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined


def render(template: str, images: Mapping[str, str], **values: Any) -> str:
    """Return the HTML of `<template>.html.jinja` in this folder, filled in with the values.

    `images` has the path of each PNG file that the template shows, by the figure's name.
    """
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["image"] = lambda name: _data_url(images[name])
    return environment.get_template(f"{template}.html.jinja").render(values)


def _data_url(path: str) -> str:
    """Return a saved figure as a URL that contains it, so that the page needs no other file."""
    png = Path(path).read_bytes()
    return "data:image/png;base64," + base64.b64encode(png).decode()
