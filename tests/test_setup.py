"""`make setup` on machines with different Pythons, which are stand-ins, as pip and uv are."""

import shutil
from pathlib import Path

import pytest

from support import ROOT, run, tool

PROGRAMS = ("make", "sh", "cp", "grep", "mkdir", "rm", "sed", "tail", "touch", "tr")
# It answers what envs/install.sh asks. A file in HOME with the name of a fault causes that fault.
PYTHON = """#!/bin/sh
case "$*" in
--version) echo Python {version}.0 ;;
*version_info*) case "$3" in *{version}*) echo {version} ;; *) exit 1 ;; esac ;;
*"Python.h"*) [ ! -e "$HOME/no compiler" ] ;;
*"import immutables") [ -e .venv/ripadm ] ;;
*"import ensurepip"*) {has_ensurepip} ;;
*"from ripadm import __version__") [ -e .venv/ripadm ] ;;
"-m venv .venv")
    mkdir -p .venv/bin
    {makes_venv} || {{ echo "Error: no space left"; exit 1; }}
    cp "$0" .venv/bin/python && cp "$0" .venv/bin/pip && touch .venv/bin/activate ;;
"-m ensurepip"*) cp "$0" .venv/bin/pip ;;
"-m pip config list") [ ! -e "$HOME/own index" ] || echo "global.index-url='file:///mirror'" ;;
"-m pip install"*)
    echo "WARNING: a remark of pip's"
    [ ! -e "$HOME/pip fails" ] || {{ echo "ERROR: no network"; exit 1; }}
    echo "pip $*" >> "$HOME/calls"
    case "$*" in *--editable*) touch .venv/ripadm ;; esac ;;
*) exit 2 ;;
esac
"""
UV = """#!/bin/sh
[ ! -e "$HOME/uv fails" ] || { echo "error: no network"; exit 2; }
echo "uv $*" >> "$HOME/calls"
case "$*" in
venv*) "$HOME/downloaded/python" -m venv .venv ;;
*--editable*) touch .venv/ripadm ;;
esac
"""
INACTIVE_SHIM = "#!/bin/sh\necho 'pyenv: command not found' >&2\nexit 127\n"


class Machine:
    """A home folder with the project in it, and a PATH that starts out with no Python."""

    def __init__(self, home):
        self.home = home
        self.project = home / "my project"
        self.venv = self.project / ".venv"
        shutil.copytree(ROOT / "envs", self.project / "envs")
        shutil.copy(ROOT / "Makefile", self.project)
        shutil.copy(ROOT / "pyproject.toml", self.project)
        (home / "bin").mkdir()
        for name in PROGRAMS:
            (home / "bin" / name).symlink_to(tool(name))

    def add(self, name, script):
        path = self.home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(script)
        path.chmod(0o755)

    def add_python(self, name, version, has_ensurepip="true", makes_venv="true"):
        answers = {"has_ensurepip": has_ensurepip, "makes_venv": makes_venv}
        self.add(name, PYTHON.format(version=version, **answers))

    def add_uv(self, name="bin/uv"):
        self.add(name, UV)
        self.add_python("downloaded/python", "3.13")

    def cause(self, fault):
        (self.home / fault).touch()

    def make(self, *arguments, code=0):
        """Run `make setup`, and return the lines that it printed, without make's own."""
        variables = {"HOME": str(self.home), "PATH": f"{self.home}/shims:{self.home}/bin"}
        printed = run(["make", "setup", *arguments], self.project, code, env=variables)
        return [line for line in printed.splitlines() if not line.startswith("make: ")]

    def version(self):
        return run([self.venv / "bin/python", "--version"], self.project).strip()

    def calls(self):
        return (self.home / "calls").read_text().splitlines()

    def installers(self):
        return [call.split()[0] for call in self.calls() if " install " in call]


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.fixture
def installed(machine):
    machine.add_python("bin/python3", "3.12")
    machine.make()
    return machine


# ---- Finding a Python


def test_a_supported_python3_is_used_with_one_line_printed_and_only_once(machine):
    machine.add_python("bin/python3", "3.11")
    machine.add_python("bin/python3.13", "3.13")
    assert len(machine.make()) == 1
    assert machine.version() == "Python 3.11.0"
    assert machine.make() == []
    assert machine.installers() == ["pip", "pip"]  # for the pins, and for ripadm


@pytest.mark.parametrize("unsupported", ["3.10", "3.15"])
def test_the_newest_supported_python_replaces_an_unsupported_python3(machine, unsupported):
    machine.add_python("bin/python3", unsupported)
    machine.add_python("bin/python3.11", "3.11")
    machine.add_python("bin/python3.12", "3.12")
    machine.make()
    assert machine.version() == "Python 3.12.0"


@pytest.mark.parametrize("place", ["bin/python3.12", ".pyenv/versions/3.12.1/bin/python3"])
def test_a_python_is_found_behind_an_inactive_shim(machine, place):
    machine.add("shims/python3.12", INACTIVE_SHIM)
    machine.add_python(place, "3.12")
    machine.make()
    assert machine.version() == "Python 3.12.0"


@pytest.mark.parametrize("ability", ["has_ensurepip", "makes_venv"])
def test_a_python_that_cannot_make_a_venv_is_passed_over(machine, ability):
    machine.add_python("bin/python3", "3.13", **{ability: "false"})
    machine.add_python("bin/python3.11", "3.11")
    assert len(machine.make()) == 1
    assert machine.version() == "Python 3.11.0"


@pytest.mark.parametrize("place", ["bin/uv", ".local/bin/uv", ".local/uv/bin/uv"])
def test_uv_provides_a_python_and_pip_if_none_is_installed(machine, place):
    machine.add_python("bin/python3", "3.15")
    machine.add_uv(place)
    machine.make()
    assert machine.version() == "Python 3.13.0"
    assert "--seed" in machine.calls()[0]


@pytest.mark.parametrize(
    ("has_ensurepip", "command"), [("true", "/pip install uv && make"), ("false", "| sh && make")]
)
def test_without_python_or_uv_one_line_gives_a_command(machine, has_ensurepip, command):
    machine.add_python("bin/python3", "3.15", has_ensurepip)
    (line,) = machine.make(code=2)
    assert "3.11 to 3.14" in line and line.endswith(command)


def test_a_failed_download_by_uv_is_named(machine):
    machine.add_uv()
    machine.cause("uv fails")
    line = machine.make(code=2)[-1]
    assert "error: no network" in line and "make PYTHON=" in line


def test_a_full_disk_is_not_taken_for_a_missing_python(machine):
    machine.add_python("bin/python3", "3.12", makes_venv="false")
    (line,) = machine.make(code=2)
    assert "no space left" in line


def test_a_named_python_is_used_even_if_there_is_a_venv(installed):
    installed.add_python("elsewhere/python", "3.11")
    installed.make("PYTHON=~/elsewhere/python")
    assert installed.version() == "Python 3.11.0"
    assert installed.make() == []


@pytest.mark.parametrize("name", ["python3.10", "absent"])
def test_a_named_python_that_is_unsupported_is_refused(machine, name):
    machine.add_python("bin/python3", "3.12")
    machine.add_python("bin/python3.10", "3.10")
    (line,) = machine.make(f"PYTHON={name}", code=2)
    assert line.startswith(f"PYTHON={name} does not start Python 3.11 to 3.14.")


# ---- Python 3.14, for which one package must be compiled


@pytest.mark.parametrize(("fault", "version"), [("none", "3.14"), ("no compiler", "3.13")])
def test_python_3_14_is_passed_over_without_a_compiler(machine, fault, version):
    machine.add_python("bin/python3", "3.14")
    machine.add_python("bin/python3.13", "3.13")
    machine.cause(fault)
    machine.make()
    assert machine.version() == f"Python {version}.0"


@pytest.mark.parametrize("arguments", [[], ["PYTHON=python3"]])
def test_python_3_14_alone_is_said_to_need_a_compiler(machine, arguments):
    machine.add_python("bin/python3", "3.14")
    machine.cause("no compiler")
    (line,) = machine.make(*arguments, code=2)
    assert line.startswith("Python 3.14 needs a C compiler")


def test_uv_is_asked_for_an_earlier_python_without_a_compiler(machine):
    machine.add_uv()
    machine.make()
    assert ",<3.14 " in machine.calls()[0]


@pytest.mark.parametrize(("is_complete", "version"), [(True, "3.14"), (False, "3.13")])
def test_a_venv_of_3_14_is_replaced_only_if_it_would_have_to_compile(machine, is_complete, version):
    machine.add_python("bin/python3", "3.14")
    machine.add_python("bin/python3.13", "3.13")
    machine.make()
    if not is_complete:
        (machine.venv / "ripadm").unlink()
    machine.cause("no compiler")
    machine.make("--assume-new=envs/requirements.txt")
    assert machine.version() == f"Python {version}.0"


# ---- Installing


@pytest.mark.parametrize(
    ("fault", "installer"), [("none", "uv"), ("uv fails", "pip"), ("own index", "pip")]
)
def test_uv_installs_unless_it_fails_or_pip_has_its_own_index(machine, fault, installer):
    machine.add_python("bin/python3", "3.12")
    machine.add_uv()
    machine.cause(fault)
    machine.make()
    assert machine.installers() == [installer, installer]


def test_a_failed_install_shows_its_cause_and_is_taken_up_again(machine):
    machine.add_python("bin/python3", "3.12")
    machine.cause("pip fails")
    assert "ERROR: no network" in machine.make(code=2)
    (machine.home / "pip fails").unlink()
    machine.make()
    assert machine.installers() == ["pip", "pip"]


# ---- A .venv that is there already


def test_changed_pins_are_installed_in_the_same_venv(installed):
    (installed.venv / "mine").touch()
    (installed.venv / "bin/pip").unlink()  # as in a .venv that `uv venv` made
    installed.make("--assume-new=envs/requirements.txt")
    assert len(installed.installers()) == 4
    assert (installed.venv / "mine").exists() and (installed.venv / "bin/pip").exists()


@pytest.mark.parametrize("damage", ["Python removed", "Python upgraded", "moved", "half made"])
def test_a_venv_that_does_not_work_is_replaced(installed, damage):
    (installed.venv / "ripadm").unlink()  # each of these leaves the package out of reach
    if damage == "Python removed":
        (installed.venv / "bin/python").unlink()
    elif damage == "Python upgraded":
        installed.add_python(installed.venv / "bin/python", "3.15")
    elif damage == "moved":
        installed.add(installed.venv / "bin/pip", "#!/old/place/.venv/bin/python\n")
    else:
        (installed.venv / "bin/activate").unlink()
    assert installed.make()[0].startswith("Replacing .venv")
    assert installed.version() == "Python 3.12.0"
    assert installed.make() == []


def test_a_venv_is_kept_if_there_is_no_python_to_replace_it_with(installed):
    installed.add_python("bin/python3", "3.15")
    (installed.venv / "bin/python").unlink()
    installed.make(code=2)
    assert (installed.venv / "ripadm").exists()


# ---- The other files that say what to install


def test_conda_has_every_pin_that_depends_on_the_platform():
    requirements = Path(ROOT, "envs/requirements.txt").read_text().splitlines()
    by_platform = [line for line in requirements if ";" in line]
    conda = Path(ROOT, "envs/environment.yaml").read_text()
    assert by_platform and all(f"- {line}\n" in conda for line in by_platform)


def test_a_clone_with_windows_line_ends_gets_the_same_files(tmp_path):
    git = [tool("git"), "-c", "user.name=test", "-c", "user.email=test@example.org"]
    names = [".gitattributes", "Makefile", "envs/install.sh", "data/optima.csv"]
    for name in names:
        (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / "source" / name)
    for step in ["init"], ["add", "."], ["commit", "--message", "test"]:
        run([*git, *step], "source")
    run([*git, "clone", "-c", "core.autocrlf=true", "source", "clone"], ".")
    for name in names:
        assert Path("clone", name).read_bytes() == (ROOT / name).read_bytes()


def test_continuous_integration_names_its_images():
    assert "-latest" not in Path(ROOT, ".github/workflows/ci.yml").read_text()
