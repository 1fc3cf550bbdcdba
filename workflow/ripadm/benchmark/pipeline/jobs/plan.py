"""Store the validated config."""

from typing import Any

from ripadm.benchmark.experiments import store


def main(config: dict[str, Any], output: str) -> None:
    store.save_json(output, {"config": config, "has_stamps": True})
