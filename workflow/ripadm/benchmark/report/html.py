"""Rendering the page's templates. Every value is escaped unless a template says otherwise."""

import base64
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined


def _image(figure: str) -> str:
    return (
        "data:image/png;base64,"
        + base64.b64encode(Path(f"figures/{figure}.png").read_bytes()).decode()
    )


def render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["image"] = _image
    return environment.get_template(f"{template}.html.jinja").render(values)
