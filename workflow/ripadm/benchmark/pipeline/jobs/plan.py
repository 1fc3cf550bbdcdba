"""Store the validated config, and the names of the files that it came from."""

from typing import Any

from ripadm.benchmark.experiments import config_files, store


def main(
    config: dict[str, Any], sources: list[Any] | None, config_output: str, sources_output: str
) -> None:
    config_files.save(config, sources, sources_output)
    store.save_json(config_output, {"config": config})
