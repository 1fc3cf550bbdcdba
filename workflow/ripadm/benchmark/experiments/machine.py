"""What a record says about the machine and the libraries that its times were taken with."""

import os
import platform
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import ripadm

_LIBRARIES = ("numpy", "scipy", "daqp", "qdldl", "cvxpy", "clarabel", "osqp", "scs")
_CPU_INFO = Path("/proc/cpuinfo")

# Why a seeded instance can differ between two machines, for a message.
OTHER_DRAWS = (
    "an SVD or an eigenvector can have other signs on another CPU, which changes the draws of "
    'NumPy\'s multivariate_normal, for example, unless it is given method="cholesky".'
)


def cpu_model() -> str:
    """Name the processor. OpenBLAS can be told to take it for another, which changes its sums."""
    if imitated := os.environ.get("OPENBLAS_CORETYPE"):
        return f"{_processor()} with OpenBLAS for {imitated}"
    return _processor()


@cache
def _processor() -> str:
    if sys.platform == "darwin":
        return _processor_of_a_mac()
    facts = _first_processor()
    name = facts.get("model name") or platform.processor() or platform.machine()
    if "cpu family" in facts:  # virtual machines give one name to several generations
        return f"{name} (family {facts['cpu family']}, model {facts.get('model')})"
    if "CPU part" in facts:  # ARM's processors have numbers, and no names
        return f"{name} (implementer {facts.get('CPU implementer')}, part {facts['CPU part']})"
    return name


def _processor_of_a_mac() -> str:
    """Python calls all of Apple's processors "arm"."""
    import subprocess

    command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
    answer = subprocess.run(command, capture_output=True, text=True)
    return answer.stdout.strip() or platform.machine()


def _first_processor() -> dict[str, str]:
    """Read what Linux says about the first processor. Other systems give an empty dict."""
    if not _CPU_INFO.exists():
        return {}
    first_block, _, _ = _CPU_INFO.read_text().partition("\n\n")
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
        folders = [name for name in _metadata_in(site_packages) if name.startswith(f"{package}-")]
        if len(folders) == 1:
            return folders[0].removeprefix(f"{package}-")
    from importlib.metadata import version

    return version(package)


@cache
def _metadata_in(site_packages: Path) -> list[str]:
    """Name the metadata folders, such as numpy-2.4.6, without their common ending."""
    names = os.listdir(site_packages)  # noqa: PTH208, as paths would take longer
    return [name.removesuffix(".dist-info") for name in names if name.endswith(".dist-info")]
