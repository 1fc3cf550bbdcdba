"""Stamps: what each job made its files from.

A job that succeeds leaves a *stamp*, with digests of its parameters, its code, the files that it
read and the files that it wrote. `pipeline/currency.py` compares these with what is there today. A
stamp has no date and no path of the machine, so it can be copied, cached and committed with the
results.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from ripadm.benchmark.experiments import store
from ripadm.inputs import files

FOLDER = Path("results/stamps")
DIGEST_LENGTH = 16  # hexadecimal digits, which is plenty to tell two versions apart
_SUFFIX = ".stamp"


@dataclass(frozen=True)
class Stamp:
    """One finished job. Each dict holds digests, by the name of a parameter or a file."""

    parameters: dict[str, str]
    code: str
    inputs: dict[str, str]  # in the rule's order
    outputs: dict[str, str]
    opened: dict[str, str] = field(default_factory=dict)  # further files that a user's code read
    data: str = ""  # a digest of the data in a working file; see `is_a_working_file`
    remark: str = ""  # what the job could not vouch for

    @property
    def recipe(self) -> str:
        """Digest all that the files were made from. An input's folder makes no difference."""
        inputs = [[PurePath(path).name, digest] for path, digest in self.inputs.items()]
        return digest_of([self.parameters, self.code, inputs, sorted(self.opened.values())])

    def as_input(self, output: str) -> str:
        """Return the digest by which later jobs know one of the outputs."""
        if is_a_working_file(output):
            return digest_of([self.recipe, self.data])
        return self.outputs[output]


def is_a_working_file(output: str) -> bool:
    """Whether a job's output is a prepared data set or an instance.

    These are not kept with the results, and hold no measured time, so making one again gives the
    same file, up to the rounding of another CPU. Later jobs therefore know it by its recipe and its
    data, and stay current while it is away.
    """
    return output.endswith(".npz")


def digest_of(content: object) -> str:
    return store.digest(content)[:DIGEST_LENGTH]


def digest_of_file(path: str) -> str:
    return files.digest(path)[:DIGEST_LENGTH]


def digest_of_input(path: str) -> str:
    """Return the digest by which a job knows a file that it reads, whoever made it."""
    stamp = read(path) if is_a_working_file(path) else None
    return digest_of_file(path) if stamp is None else stamp.as_input(path)


def path_of(first_output: str, folder: Path = FOLDER) -> Path:
    """Return where a job's stamp is. The folder of the stamps repeats the tree of the outputs."""
    inside = ["_" if part in ("/", "..") else part for part in PurePath(first_output).parts]
    return folder / ("/".join(inside) + _SUFFIX)


def save(stamp: Stamp) -> None:
    first_output = next(iter(stamp.outputs))
    store.save_json(path_of(first_output), vars(stamp))


def read(first_output: str, folder: Path = FOLDER) -> Stamp | None:
    """Return a job's stamp, or None if that is missing or damaged."""
    stamp = _read_file(path_of(first_output, folder))
    if stamp is None or first_output not in stamp.outputs:
        return None
    return stamp


def read_all() -> Iterator[tuple[Path, Stamp]]:
    """Yield each stamp that can be read, with its own path."""
    for path in sorted(FOLDER.rglob(f"*{_SUFFIX}")):
        if stamp := _read_file(path):
            yield path, stamp


def _read_file(path: Path) -> Stamp | None:
    try:
        return Stamp(**store.load_json(path))
    except store.DamagedError:
        return None
