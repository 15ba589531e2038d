from rich.console import Console, Group

from ppssp.report.terminal.layout import columns_view


def test_a_wide_table_keeps_its_names_and_every_number():
    columns = {"Level": ["lean", "rich"]} | {f"c{k}": [f"{k},111,111,111", f"{k},222,222,222"] for k in range(9)}
    console = Console(width=60)
    with console.capture() as shown:
        console.print(Group(*columns_view(columns)))
    lines = [line.split() for line in shown.get().splitlines()]
    for row, name in enumerate(columns.pop("Level")):
        assert [cell for line in lines if line[:1] == [name] for cell in line[1:]] == [c[row] for c in columns.values()]
