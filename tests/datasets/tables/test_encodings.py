"""Text that is not Unicode: a guess is announced, and the user can name the encoding."""

from pathlib import Path

import pytest

from ripadm import InputError
from ripadm.benchmark.experiments.config import validate
from ripadm.datasets import sources
from support import config

# For each encoding, two labels. The second byte of 表 is a backslash, and that of ポ a bar.
LABELS = {"gbk": ("合格", "次品"), "shift_jis": ("表", "ポ"), "cp1251": ("годен", "брак")}


def table(first, second):
    return f"size,verdict\n1,{first}\n2,{first}\n5,{second}\n6,{second}\n"


def arff(first, second):
    declarations = f"@attribute size real\n@attribute verdict {{'{first}','{second}'}}\n@data\n"
    return f"{declarations}{{0 1}}\n2,'{first}'\n5,'{second}'\n6,'{second}'\n"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("write", [table, arff])
@pytest.mark.parametrize("encoding", LABELS)
def test_named_encoding_gives_the_labels_as_written(read, encoding, write):
    labels = LABELS[encoding]
    data = read(write(*labels).encode(encoding), encoding=encoding, positive=labels[0])
    assert data.classes == labels
    assert data.first.tolist() == [True, True, False, False]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_unicode_is_no_guess(read, encoding):
    assert read(table("合格", "次品").encode(encoding)).classes == ("合格", "次品")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_byte_order_mark_overrules_the_named_encoding(read, encoding):
    assert read(table("合格", "次品").encode(encoding), encoding="gbk").classes == ("合格", "次品")


@pytest.mark.parametrize("name", ["klingon", "base64", ""])
def test_unknown_encoding_is_refused(read, name):
    with pytest.raises(InputError, match=f"unknown encoding '{name}'"):
        read(table("yes", "no"), encoding=name)


def test_wrong_encoding_is_refused_with_its_line(read):
    with pytest.raises(InputError, match="line 4 is not utf-8 text"):
        read(table("yes", "次品").encode("gbk"), encoding="utf-8")


@pytest.mark.filterwarnings("default")
def test_command_announces_its_guess_even_before_an_error(ripadm):
    Path("parts.csv").write_bytes(table("合格", "次品").encode("gbk"))
    command = ("solve", "twsvm", "--data", "parts.csv", "--positive", "次品")
    warning, error = ripadm(*command, code=2).err.splitlines()
    assert "encoding was guessed" in warning
    assert warning.endswith("--encoding.")
    assert "unknown positive class" in error

    printed = ripadm(*command, "--encoding", "gbk")
    assert "D1 = '次品' (2 rows)" in printed.out
    assert printed.err == ""


def test_data_set_in_the_config_takes_an_encoding():
    Path("parts.csv").write_bytes(table("合格", "次品").encode("gbk"))
    entry = {"file": "parts.csv", "encoding": "gbk", "positive": "次品"}
    validated = validate(config(datasets={"parts": entry}))
    found = sources.own(validated["datasets"]["parts"], "offline", timeout=1)
    assert found.arrays["D1"].tolist() == [[5], [6]]


def test_download_takes_no_encoding():
    with pytest.raises(InputError, match=r"datasets\.wine: only a file takes an encoding"):
        validate(config(datasets={"wine": {"uci_id": 1, "encoding": "gbk"}}))
