"""What a record says about the machine and the libraries that its times were taken with."""

import platform
from importlib.util import find_spec
from pathlib import Path

import ripadm

_LIBRARIES = ("numpy", "scipy", "daqp", "cvxpy", "clarabel")


def cpu_model() -> str:
    facts = _first_processor()
    name = facts.get("model name") or platform.processor() or platform.machine()
    if "cpu family" not in facts:
        return name
    # Virtual machines give one name to several generations.
    return f"{name} (family {facts['cpu family']}, model {facts.get('model')})"


def _first_processor() -> dict[str, str]:
    """Read what Linux says about the first processor. Other systems give an empty dict."""
    info = Path("/proc/cpuinfo")
    if not info.exists():
        return {}
    first_block, _, _ = info.read_text().partition("\n\n")
    facts = {}
    for line in first_block.splitlines():
        key, _, value = line.partition(":")
        facts[key.strip()] = value.strip()
    return facts


def versions() -> dict[str, str]:
    libraries = {name: _version(name) for name in _LIBRARIES}
    return {"ripadm": ripadm.__version__, "python": platform.python_version(), **libraries}


def _version(package: str) -> str:
    """Read a version off the name of the package's metadata folder, if that is unambiguous.

    Parsing the metadata itself takes longer than most runs.
    """
    found = find_spec(package)
    if found and found.origin:
        site_packages = Path(found.origin).parent
        if found.submodule_search_locations:  # a folder of modules, and not a single file
            site_packages = site_packages.parent
        folders = list(site_packages.glob(f"{package}-*.dist-info"))
        if len(folders) == 1:
            return folders[0].stem.removeprefix(f"{package}-")
    from importlib.metadata import version

    return version(package)
