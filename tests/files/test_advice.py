"""Follow the reader's messages to the letter, on made-up files whose true values are known."""

import ast
import io
import random
import re
import statistics
import warnings

import openpyxl
import pytest
import xlwt

import relib as rl

KEYWORD = re.compile(r"""(?:[Gg]ive|or) (\w+)=( as one of )?(\[.*?\](?=[,;]? |$)|'[^']*'|"[^"]*"|[-+\w.]+)""")
MOST_STEPS = 8


def attempt(path, keywords):
    """The values, or None if the file was refused; and the messages."""
    with warnings.catch_warnings(record=True, action="always") as doubts:
        try:
            values = rl.read_sample(path, **keywords).tolist()
        except rl.InputError as error:
            return None, [str(error)]
    return values, [str(doubt.message) for doubt in doubts]


def offers(message):
    """Each keyword that a message offers, in its order."""
    for name, is_a_list_of_choices, written in KEYWORD.findall(message):
        value = ast.literal_eval(written)
        yield from ({name: choice} for choice in (value if is_a_list_of_choices else [value]))


def follow(path, keywords, own_column=()):
    """Take each message's first offer until there is none. Like any user, we know which column we want."""
    for _ in range(MOST_STEPS):
        values, messages = attempt(path, keywords)
        offered = [offer for message in messages for offer in offers(message)]
        offered = [offer for offer in offered if "column" not in offer or offer["column"] in own_column]
        if not offered:
            return values, messages
        keywords = keywords | offered[0]
    raise AssertionError(f"the advice goes round in circles: {keywords}, {messages}")


def made_up(seed):
    """A file's bytes, its true values, and the name and position of their column. Troubles come in any mixture."""
    rng = random.Random(seed)

    def sometimes(*choices, chance=0.25):
        return rng.choice(choices) if rng.random() < chance else None

    truth = [round(rng.gauss(33, 4), 2) for _ in range(rng.randint(6, 25))]
    kind = rng.choice([",", ",", ";", "\t", "|", "aligned", "xlsx"])
    is_text = kind != "xlsx"

    def written(value):
        return f"{value:.2f}".replace(".", "," if kind == ";" else ".") if is_text else value

    label = rng.choice(["C{}".format, "{}".format, lambda i: str(1990 + i), "Mix-{}".format, "2020-01-{:02}".format])
    name = rng.choice(["fc", "Strength", "24-hr", "圧縮強度"][: 3 if kind == "aligned" else 4])
    cells = [written(value) for value in truth]
    if flag := sometimes("*", "E", "†"):
        for i in rng.sample(range(len(cells)), 2):
            cells[i] = f"{cells[i]}{flag}"
    elif kind != "aligned" and sometimes(True, chance=0.1):
        cells = [f"{cell} MPa" for cell in cells]
    for marker in ["NA", "broken", "", "---", written(-999), written(-9), written(9999)]:
        if sometimes(True, chance=0.12):
            cells.insert(rng.randint(0, len(cells)), marker)
    body = [[label(i), cell] for i, cell in enumerate(cells, 1)]
    if sometimes(True, chance=0.15):
        body.insert(rng.randint(2, len(body) - 2), ["Mean", written(31.11)])
    if sometimes(True):
        body += [["Mean", written(statistics.mean(truth))], ["SD", written(statistics.stdev(truth))]]
    head = [[rng.choice(["id", "Year", "No"]), name]]
    head += sometimes([["-", "MPa"]], [["-", "(N/mm2)"]]) or []
    if sometimes(True, chance=0.4):
        head = [[*row, extra] for row, extra in zip(head, ["load", "kN"])]
        body = [[*row, written(rng.uniform(400, 600))] for row in body]
    top = (
        sometimes([["Tests of 2024"], []], [["Missing data (more than 2 days) is marked"]], [["# made up for a test"]])
        or []
    )
    foot = sometimes([[], ["Source: made up for this test"]], [["# the end"]]) or []
    table = top + head + body + foot

    if kind == "xlsx":
        return workbook(table), truth, name, 1
    if kind == "aligned":
        lines = ["".join(f"{cell:>12}" for cell in row) if len(row) > 1 else "".join(row) for row in table]
    else:
        lines = [kind.join(row) for row in table]
    return "\n".join(lines).encode(), truth, name, 1


def workbook(table, merged=(), hidden=(), number_format="General"):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for i, row in enumerate(table, 1):
        for j, cell in enumerate(row, 1):
            book.active.cell(i, j, cell).number_format = number_format
        book.active.row_dimensions[i].hidden = i in hidden
    for first, last in merged:
        book.active.merge_cells(start_row=1, end_row=1, start_column=first + 1, end_column=last + 1)
    book.save(file)
    return file.getvalue()


def old_workbook(table, merged=(), hidden=(), number_format="General"):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet, style = book.add_sheet("Tests", cell_overwrite_ok=True), xlwt.easyxf(num_format_str=number_format)
    for i, row in enumerate(table):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell, style)
        sheet.row(i).hidden = i + 1 in hidden
    for first, last in merged:
        sheet.merge(0, 0, first, last)
    book.save(file)
    return file.getvalue()


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("advice") / "results"

    def saved(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@pytest.mark.parametrize("asked", ["by name", "by position", "not at all"])
def test_advice_leads_to_every_true_value_and_no_other(saved, asked):
    for seed in range(100):
        content, truth, name, position = made_up(seed)
        column = {"by name": name, "by position": position, "not at all": None}[asked]
        assert follow(saved(content), {"column": column}, [name, position]) == (truth, []), f"seed {seed}"


@pytest.mark.parametrize(
    "content, keywords",
    [
        ("Project,Bridge\nAge,28\nOperator,Kim\n\nid,fc\nA,30.1\nMean,9\nB,32.5\nC,31.0\n", {}),
        ("Specimen,7,28\nA,20.5,30.1\nMean,9.5,9.5\nB,21.5,32.5\nC,22.5,31.0\n", {"column": 2, "skip_rows": [3]}),
        ("id,fc\nA,30.1\nB,broken\nC,32.5\nD,31.0\n", {}),
        ("id,fc\nA,30.1\n\nid,fc\nC,32.5\nD,31.0\n", {}),
        ("id,fc\nA,30.1\nB,NA\nC,32.5\nD,-999\nE,31.0\n", {"missing": -999}),
        ("fc\n30.1 MPa\n32.5 MPa\n31.0 MPa\n", {}),
        ("id,fc\nA,30.1\nB,*32.5\nC,31.0 estimated\n", {}),
        ("id,fc,load\nA,30.1 MPa,441\nB,32.5 MPa,451\nC,31.0 MPa,446\n", {}),
        ("Made up at 2 sites\nid,fc\nA,30.1 MPa\nB,32.5 MPa\nC,31.0 MPa\n", {}),
        ("A,30.1*\nB,32.5\nC,31.0\n", {}),
        ("Site,24h,24h\nA,30.1,1.5\nB,32.5,1.6\nC,31.0,1.7\n", {"column": "24h"}),
        (",Depth,,Rate,\n,24h,48h,24h,48h\nYear,mm,mm,mm/h,mm/h\n1,30.1,4,5,6\n2,32.5,4,5,6\n3,31.0,4,5,6", {}),
        ("30,1\n32,5\n31,0\n", {}),
    ],
)
def test_advice_undoes_nothing_and_ends(saved, content, keywords):
    assert follow(saved(content), keywords, ["fc", 1])[0] == [30.1, 32.5, 31.0]


@pytest.mark.parametrize(
    "content", ["id,x\nA,31,5\nB,29,2", "id;x\nA;31,5\nB;29.2\nC;30,1", "id,x\nA,3 kN\nB,2900 N\nC,3.1"]
)
def test_no_keyword_is_offered_where_any_would_spoil_a_value(saved, content):
    values, messages = attempt(saved(content), {"column": "x"})
    assert values is None and not list(offers(messages[0]))


@pytest.mark.parametrize("cell", ["3O", "10²", "<5", "31-33"])
def test_what_changes_a_number_is_no_flag(saved, cell):
    assert "strip=" not in attempt(saved(f"id,x\nA,31\nB,{cell}\nC,29"), {})[1][0]


def test_a_lone_negative_among_widely_spread_values(saved):
    path = saved("year,flow\n1961,-9\n1962,612\n1963,1480\n1964,230\n")
    assert "-9 looks like a marker" in attempt(path, {"column": "flow"})[1][0]
    assert follow(path, {"column": "flow"}) == ([612, 1480, 230], [])
    assert attempt(saved("low\n-9\n-3\n12\n5\n"), {}) == ([-9, -3, 12, 5], [])


@pytest.mark.parametrize("note", ["Missing if over 2 days are missing", "Missing values: 2", "No data in 2001-2"])
def test_a_number_in_a_note_is_no_marker(saved, note):
    path = saved(f"{note}\n  year   rain\n  2001   61.4\n  2002    2.0\n  2003   47.3\n  2004   55.0\n")
    assert attempt(path, {"column": "rain"}) == ([61.4, 2.0, 47.3, 55.0], [])


def test_years_are_not_read_in_place_of_values_with_units(saved):
    path = saved("year,wind\n2001,24.1 m/s\n2002,27.9 m/s\n2005,22.5 m/s\n")
    assert attempt(path, {})[0] is None
    assert follow(path, {}, ["wind"]) == ([24.1, 27.9, 22.5], [])
    assert attempt(saved("age,fc\n7 days,24.1\n28 days,31.9\n"), {}) == ([24.1, 31.9], [])


@pytest.mark.parametrize("unit", [" N/mm2", " kN/m²", " tonnes", "E", "m/s"])
def test_nor_are_row_numbers_whatever_the_unit(saved, unit):
    path = saved(f"No,x\n1,24.1{unit}\n2,27.9{unit}\n3,22.5{unit}\n")
    assert attempt(path, {})[0] is None
    assert follow(path, {}, ["x"]) == ([24.1, 27.9, 22.5], [])
    assert attempt(path, {"column": "No"}) == ([1, 2, 3], [])


@pytest.mark.parametrize("cell", ["24±2", "<5", "$12", "24 tonnes"])
def test_years_beside_cells_that_cannot_be_read_are_doubted(saved, cell):
    path = saved(f"year,x\n2001,{cell}\n2002,{cell}\n")
    assert "may only label the rows" in attempt(path, {})[1][0]
    assert follow(path, {}, ["year"]) == ([2001, 2002], [])


@pytest.mark.parametrize("book", [workbook, old_workbook])
def test_a_name_over_two_columns_is_refused(saved, book):
    head, body = ["id", "28 days", None], [[1, 560, 31.2], [2, 510, 28.4]]
    for content in [book([head, *body], merged=[(1, 2)]), "id,28 days,\n,load,fc\n1,560,31.2\n2,510,28.4"]:
        values, messages = attempt(saved(content), {"column": "28 days"})
        assert values is None and list(offers(messages[0])) == [{"column": 1}, {"column": 2}]
        assert follow(saved(content), {"column": "28 days"}, [2]) == ([31.2, 28.4], [])


@pytest.mark.parametrize("book", [workbook, old_workbook])
def test_what_a_sheet_does_not_show_is_said(saved, book):
    table = [["strain"], [0.0312], [0.0284], [0.0351]]
    values, messages = attempt(saved(book(table, hidden=[3], number_format="0.00%")), {})
    assert values == [0.0312, 0.0284, 0.0351] and "row 3: hidden" in messages[0] and "%" in messages[1]
    assert follow(saved(book(table, hidden=[3], number_format='0.00"%"')), {}) == ([0.0312, 0.0351], [])
