"""What a record says of its machine. Other platforms' answers are imitated."""

import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from ripadm.benchmark.experiments import machine

ARM = "processor\t: 0\nBogoMIPS\t: 243.75\nCPU implementer\t: 0x41\nCPU part\t: {part}\n\n"


@pytest.fixture(autouse=True)
def uncached(monkeypatch):
    monkeypatch.setattr(machine, "_processor", machine._processor.__wrapped__)


def test_two_kinds_of_arm_machine_are_told_apart(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(machine, "_CPU_INFO", Path("cpuinfo"))
    for part in ("0xd0c", "0xd40"):  # Neoverse N1 and V1
        Path("cpuinfo").write_text(ARM.format(part=part))
        assert f"(implementer 0x41, part {part})" in machine.cpu_model()


def test_a_mac_is_asked_for_its_chip(monkeypatch):
    def sysctl(command, **options):
        assert command[-1] == "machdep.cpu.brand_string"
        return subprocess.CompletedProcess(command, 0, "Apple M2 Pro\n")

    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(subprocess, "run", sysctl)
    assert machine.cpu_model().startswith("Apple M2 Pro")


def test_a_cpu_that_openblas_imitates_is_another_one(monkeypatch):
    monkeypatch.setenv("OPENBLAS_CORETYPE", "Nehalem")
    assert machine.cpu_model().endswith("with OpenBLAS for Nehalem")


@pytest.mark.parametrize("library", ["numpy", "clarabel", "osqp"])
def test_versions_are_those_of_the_packages(library):
    assert machine.versions()[library] == version(library)
