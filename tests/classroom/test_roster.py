import pytest

from qtsxl import QueueError
from qtsxl.classroom.roster import file_names, read_roster

EXPORTS = {
    "plain": "id,name,email\n00417,Zoë Park,z@example.org\n",
    "semicolons": "Student number;Surname;First name\r\n00417;Park;Zoë\r\n",
    "Canvas": (
        "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (12)\n,,,,,Manual Posting\n    Points Possible,,,,,10.00\n"
        'Zoë Park,5512,00417,zp,A,7.00\n"Student, Test",5599,,9f3c,A,\n'
    ),
    "Moodle": '"First name","Last name","ID number",Institution,"Email address"\nZoë,Park,00417,,z@example.org\n',
    "Moodle, no numbers": '"First name",Surname,"ID number",Username\nZoë,Park,,00417\n',
    "Blackboard": '"Last Name"\t"First Name"\t"Username"\t"Student ID"\n"Park"\t"Zoë"\t"zp"\t"00417"\n',
    "Brightspace": "OrgDefinedId,Username,Last Name,First Name,End-of-Line Indicator\n#00417,#zp,Park,Zoë,#\n",
    "Google Classroom": "Last Name,First Name,Email Address,Quiz\nDate,,,4 May\nPoints,,,10\nPark,Zoë,00417,7\n",
}


def roster(tmp_path, text, encoding="utf-8", **settings):
    (tmp_path / "r.csv").write_text(text, encoding=encoding)
    return read_roster(tmp_path / "r.csv", **settings)[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("platform", EXPORTS)
def test_exports(tmp_path, platform, encoding):
    assert roster(tmp_path, EXPORTS[platform], encoding) == [("00417", "Zoë Park")]


def test_the_column_of_ids_can_be_chosen(tmp_path):
    assert roster(tmp_path, EXPORTS["Canvas"], id_column="ID") == [("5512", "Zoë Park")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,name\n1,A\n1,B\n", "row 3.*repeats the id"),
        ("id,name\n1,A\n,B\n", "row 3.*is blank"),
        ("name,age\nA,20\n", "no column of ids"),
        ("id,name\n", "no rows"),
        (f"id,name\n{'x' * 201},A\n", "too long"),
    ],
    ids=range(5),
)
def test_mistakes(tmp_path, text, words):
    with pytest.raises(QueueError, match=words):
        roster(tmp_path, text)


def test_file_names_are_safe_and_distinct_on_any_system():
    ids = ["00417", "ab1", "AB1", "../../x", "a/b", "a\\b", "a_b", "CON", "nul.1", ".", "x.", "a:b*?", "学" * 200]
    names = file_names(ids)
    assert names[:2] == ["00417.xlsx", "ab1.xlsx"]
    assert len({name.casefold() for name in names}) == len(ids)
    for name in names:
        assert not set(name) & set('/\\:*?"<>|') and len(name.encode()) < 255
        assert name.split(".")[0].lower() not in ("", "con", "nul")
