"""Finding the label when it is not named, and refusing to guess when there is doubt."""

import pytest

from ripadm import InputError


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("kind,a,b\nyes,1.5,0\nno,2,4\nyes,0,7.25\nno,3,1\n", "column 1 (kind) was taken"),
        ("1.5,1,0\n2,0,4\n0,1,7.25\n3,0,1\n", "column 2 was taken"),
    ],
    ids=["text in the first column", "numbers in the middle"],
)
def test_the_only_column_with_two_classes_is_taken_with_a_note(read, content, note):
    data = read(content)
    assert data.features.tolist() == [[1.5, 0], [2, 4], [0, 7.25], [3, 1]]
    assert data.first.tolist() == [True, False, True, False]
    assert len(data.notes) == 1
    assert note in data.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,1,1.5\n1,1,2\n0,0,3\n1,0,4\n", "two classes: column 1, column 2"),
        ("0,0\n1,1\n" * 20 + "0,11\n", "row 41, column 2: '11' is a third class"),
        ("0,1\n1,0\n0,\n1,1\n", "row 3, column 2: the label is missing"),
    ],
    ids=["two candidates", "a typing error", "a gap"],
)
def test_doubt_about_the_label_is_an_error(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "remarks",
    [
        ["checked"] * 12,
        [f"part no. {i}" for i in range(12)],
        [""] * 3 + ["bent"] + [""] * 8,
    ],
    ids=["always the same", "all different", "mostly absent"],
)
def test_remarks_after_the_label_are_skipped_with_a_note(read, remarks):
    verdicts = ["no", "yes", "yes"] * 4
    rows = [f"{i},{verdicts[i]},{remarks[i]}\n" for i in range(12)]
    data = read("size,verdict,remarks\n" + "".join(rows))
    assert data.features.ravel().tolist() == list(range(12))
    assert data.classes == ("yes", "no")
    assert "which is text, was skipped" in data.notes[0]


def test_a_label_of_three_classes_is_not_taken_for_remarks(read):
    sexes = "mf" * 6
    grades = "abc" * 4
    rows = [f"{i},{sexes[i]},{grades[i]}\n" for i in range(12)]
    with pytest.raises(InputError, match=r"third class.*two classes: column 2"):
        read("".join(rows))


PARTS = "verdict,length,width\npass,10.2,4.1\npass,10.4,4.0\nfail,12.1,3.1\nfail,11.8,3.3\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PARTS + "Total,44.5,14.5\n", r"row 6, column 1 \(verdict\): 'Total' is a third class"),
        (PARTS + "Sum,44.5,14.5\nMean,11.1,3.6\n", r"row 6, column 1 \(verdict\): 'Sum'"),
        (PARTS + ",44.5,14.5\n", r"row 6, column 1 \(verdict\): the label is missing"),
        ("5,1,7\n6,1,8\n7,0,9\n8,0,6\n26,2,30\n", "row 5, column 2: '2' is a third class"),
        (
            "".join(f"{'ab'[i % 2]},{i % 3 // 2},{i}\n" for i in range(30)) + "c,0,99\n",
            "row 31, column 1: 'c' is a third class",
        ),
        (
            "a,1,seen\na,2,seen\nb,3,seen\nb,4,seen\nTotal,10,\n",
            "row 5, column 1: 'Total' is a third class",
        ),
    ],
    ids=["total", "two summaries", "unnamed total", "numbers", "a binary feature", "remarks"],
)
def test_the_column_nearest_to_two_classes_is_blamed(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_last_column_is_blamed_if_none_comes_near_to_two_classes(read):
    with pytest.raises(InputError, match="row 3, column 2: '30' is a third class"):
        read("".join(f"{i},{10 * i}\n" for i in range(1, 9)))


@pytest.mark.parametrize("options", [{}, {"label": "verdict"}])
@pytest.mark.parametrize("end", [",\n", "\n"])
def test_an_empty_label_column_is_blamed_itself(read, end, options):
    rows = ["10.2,4.1", "10.4,4.0", "12.1,3.1", "11.8,3.1"]
    with pytest.raises(InputError, match=r"column 3 \(verdict\) holds no labels. Fill it in"):
        read("length,width,verdict\n" + end.join(rows) + end, **options)


def test_two_numbers_before_an_empty_column_are_taken_with_a_note(read):
    data = read("age,smoker,outcome\n30,1,\n40,0,\n50,1,\n")
    assert data.notes == [
        "column 3 is empty, and skipped",
        "column 2 (smoker) was taken as the label",
    ]
