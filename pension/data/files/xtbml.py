"""The Society of Actuaries' XML for tables of rates, as the CSV that it also publishes."""

import csv
import io
from pathlib import Path
from xml.etree import ElementTree

from pension.errors import file_error


def is_xtbml(text: str) -> bool:
    return "<XTbML" in text[:2000]


def as_csv(path: Path, text: str) -> str:
    """The text of the CSV file that the Society publishes for the same table."""
    if "<!ENTITY" in text:
        raise file_error(path, None, "it declares entities, which XTbML does not. Get it again.")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        problem = "the XML is damaged or cut off. Get it again."
        raise file_error(path, error.position[0], problem) from error
    rows = [["Table Name:", root.findtext(".//{*}TableName", "")]]
    for table in root.iterfind("{*}Table"):
        axes = [axis.get("id", "") for axis in table.iterfind(".//{*}AxisDef")]
        rows.append(["Scaling Factor:", table.findtext(".//{*}ScalingFactor", "0")])
        rows.append(["Row, Column (if applicable)->id:", *axes])
        grid = _grid(table)
        columns = list(dict.fromkeys(column for cells in grid.values() for column in cells))
        rows.append(["Row\\Column", *columns])
        rows += [
            [row, *(cells.get(column, "") for column in columns)] for row, cells in grid.items()
        ]
    csv.writer(buffer := io.StringIO(), lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def _grid(table: ElementTree.Element) -> dict[str, dict[str, str]]:
    grid = {}
    for axis in table.iterfind("{*}Values/{*}Axis"):
        cells = {cell.get("t", ""): cell.text or "" for cell in axis.iterfind(".//{*}Y")}
        if row := axis.get("t"):
            grid[row] = cells
        else:
            grid |= {age: {"1": rate} for age, rate in cells.items()}
    return grid
