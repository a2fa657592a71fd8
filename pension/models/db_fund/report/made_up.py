"""What every page of a plan must say first if its members or rates are invented or typical."""

from collections.abc import Iterable, Mapping

import xarray as xr

from pension.plan.fund import Fund
from pension.plan.plan_reading import CensusReading


def notices(fund: Fund, tables: Iterable[xr.Dataset], census: CensusReading | None) -> list[str]:
    """`tables` are those of the fund's classes, or its printed projection."""
    if fund.tables and fund.tables.typical:
        return [
            "Its members are not its own: they are made from a few means, with typical rates of "
            "leaving. This is a first look, and no valuation."
        ]
    notes = []
    if (invented := next((one for one in tables if one.attrs["invented"]), None)) is not None:
        if not (some := invented.attrs.get("invented_among_own")):
            return [
                "This plan is invented: a title line in its tables says so. The figures describe "
                "no real plan."
            ]
        notes.append(
            f"Some tables are invented, as their title lines say: {some}. Replace or delete "
            "them: until then, the figures describe no real plan."
        )
    if census and census.invented:
        notes.append("The census is invented, as a title line says. It describes no real plan.")
    return notes


def notices_in(fund: Fund, data: Mapping[str, xr.Dataset]) -> list[str]:
    """The same from a study's cleaned data, by the names that `member_data` takes."""
    classes = map(fund.of_class, fund.all_classes)
    names = ["tables", *(f"tables/{own.tables.key}" for own in classes if own.tables)]
    census = reading_of(data["census"]) if "census" in data else None
    return notices(fund, (data[name] for name in names if name in data), census)


def reading_of(census: xr.Dataset) -> CensusReading:
    return CensusReading.model_validate_json(census.attrs["reading"])
