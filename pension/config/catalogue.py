"""A folder's own `sources.yaml`, which may be a whole copy of an earlier release's.

Such a copy repeats what its owner never chose. Laid over the shipped file as it is, it would
describe today's snapshot in old words, and download series that have been replaced.
"""

from collections.abc import Sequence
from typing import Any

from pension.config.yaml_file import Document

_CENSUS = "https://www2.census.gov/programs-surveys/popest/technical-documentation/file-layouts"

# What earlier releases shipped, where it has changed since.
_FORMER: dict[str, dict[str, Any]] = {
    "hourly_earnings": {"columns": ["AHETPI"]},
    "plans": {
        "url": (
            "https://publicplansdata.org/api/?a=data-download&q=QVariables&variables=ppd_id,"
            "PlanName,fy,StateAbbrev,AdministeringGovt,TotMembership,ActLiabilities_GASB,"
            "ActAssets_GASB,MktAssets_net,ActFundedRatio_GASB,InvestmentReturnAssumption_GASB,"
            "WageInflation,InflationAssumption_GASB,fye,payroll,PayrollGrowthAssumption,"
            "NormCostRate_tot,NormCostRate_EE,UAALAmortPeriod_GASB,AssetSmoothingPeriod_GASB,"
            "FITotal_Actl,CashTotal_Actl,PlanClosed&filtereegroupid=0&filtertierid=0"
            "&filename=ppd-data-latest&format=csv"
        )
    },
    "population": {
        "url": f"{_CENSUS}/2010-2019/nc-est2019-agesex-res.csv",
        "filename": "nc-est2019-agesex-res.csv",
    },
    **{
        f"real_yield_{years}": {
            "url": f"https://fred.stlouisfed.org/graph/fredgraph.csv?id=FII{years}",
            "filename": f"FII{years}.csv",
            "columns": [f"FII{years}", f"DFII{years}"],
        }
        for years in (5, 7, 10)
    },
}


def own_choices(catalogue: Document, shipped: Document, later: Sequence[Document]) -> Document:
    """The catalogue without what it only inherited. `later` are the settings laid over it."""
    entries = dict(catalogue.values)
    for name, entry in catalogue.values.items():
        if not isinstance(entry, dict) or name not in shipped.values:
            continue
        changes = [layer.part("sources").values.get(name) for layer in later]
        inherited = _former_keys(name, entry, [c for c in changes if isinstance(c, dict)])
        if _names_shipped_snapshot(entry, shipped.values[name]):
            inherited.add("snapshot")
        entries[name] = {key: value for key, value in entry.items() if key not in inherited}
        if name == "population" and not str(entries[name].get("url", "/")).endswith("/"):
            # An address from before this source had parts stays that of its one file.
            entries[name].setdefault("parts", [])
    return Document(catalogue.origin, entries, catalogue.lines)


def _former_keys(name: str, entry: dict[str, Any], changes: list[dict[str, Any]]) -> set[str]:
    """All or none, since an address, its file's name, its columns and a checksum go together."""
    former = _FORMER.get(name, {})
    edited = any(entry.get(key, value) != value for key, value in former.items())
    moved = any({"url", "filename"} & change.keys() for change in changes)
    pinned = any(settings.get("sha256") for settings in (entry, *changes))
    return set() if edited or moved or pinned else set(former)


def _names_shipped_snapshot(entry: dict[str, Any], shipped: dict[str, Any]) -> bool:
    """Only the release that ships a file knows what is in it."""
    theirs, ours = entry.get("snapshot"), shipped.get("snapshot")
    return isinstance(theirs, dict) and ours is not None and theirs.get("file") == ours["file"]
