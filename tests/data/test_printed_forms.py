"""Random tables, written in random printed forms, give the figures of their plain form."""

import csv
import io
import random
from itertools import product

import numpy as np
import pytest
import xarray as xr
from openpyxl import Workbook

from tests.data.plan_folder import at_the_top, example_in, read

SEEDS = range(12)


class Printer:
    """One report's habits."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = pick = lambda *options: self.random.choice(options)
        self.medium = pick(",", ",", ";", "\t", "xlsx")
        self.european = self.medium == ";"
        self.closed = pick("{}-{}", "{} - {}", "{} to {}", "{}\u2013{}", "{}-{} years")
        self.below = pick("Under {}", "<{}", "Less than {}")
        self.above = pick("{}+", "{} & up", "{} and over", "{} or more")
        self.empty = pick("", "-", "—", "N/A", "0")
        self.currency, self.grouped = pick("{}", "${}", "$ {}"), pick(True, False)
        self.age = pick("Age", "Attained Age", "AGE GROUP")
        self.service = pick("Service", "Years of Service", "Credited service (years)")
        self.count = pick("Number", "Count", "No. of Members", "Headcount")

    def bands(self, starts, width):
        labels = [self.closed.format(start, start + width - 1) for start in starts]
        if self.pick(True, False):
            labels[0], labels[-1] = self.below.format(starts[1]), self.above.format(starts[-1])
        return dict(zip(starts, labels, strict=True))

    def number(self, value, decimals=0):
        text = f"{value:{',' * self.grouped}.{decimals}f}"
        return text.translate(str.maketrans(",.", ".,")) if self.european else text

    def heads(self, count):
        return self.number(count) if count else self.empty

    def money(self, total, heads=1):
        return self.currency.format(self.number(total / heads)) if total else self.empty

    def save(self, folder, name, rows):
        titles = self.pick([], [["Table 7"], ["As of June 30, 2024"], []])
        notes = self.pick([], [[], ["Note: figures may not add, due to rounding."]])
        (folder / f"{name}.csv").unlink()
        if self.medium != "xlsx":
            csv.writer(text := io.StringIO(), delimiter=self.medium).writerows(
                titles + rows + notes
            )
            (folder / f"{name}.csv").write_bytes(
                text.getvalue().encode(self.pick("utf-8", "utf-16"))
            )
            return
        sheet = (book := Workbook()).active
        for cells in titles + rows + notes:
            sheet.append([int(cell) if cell.isdecimal() else cell for cell in cells])
        for line, cells in enumerate(rows[1:], len(titles) + 2):
            above = rows[line - len(titles) - 2]
            if cells and above and above[0] and not cells[0] and line > len(titles) + 2:
                sheet.merge_cells(f"A{line - 1}:A{line}")
        book.save(folder / f"{name}.xlsx")


def members_grid(printer, cells, ages, service):
    def sums(age, years):
        own = [v for (a, s), v in cells.items() if age in (a, None) and years in (s, None)]
        return sum(n for n, _ in own), sum(n * pay for n, pay in own)

    total = printer.pick({}, {None: "Total"})
    down, across, corner = ages | total, service | total, printer.age
    if transposed := printer.pick(True, False, False):
        down, across, corner = across, down, printer.service
    lines = {
        label: [sums(*(a, b)[:: -1 if transposed else 1]) for b in across]
        for a, label in down.items()
    }
    counts = [[label, *(printer.heads(n) for n, _ in own)] for label, own in lines.items()]
    pay = [[label, *(printer.money(t, n) for n, t in own)] for label, own in lines.items()]
    header, pairs = [corner, *across.values()], list(zip(counts, pay, strict=True))
    return printer.pick(
        [header, *(row for n, p in pairs for row in (n, ["", *p[1:]]))],
        [header, *counts, [], ["Average annual salary"], header, *pay],
        [
            [corner, "", *across.values()],
            *(r for n, p in pairs for r in ([n[0], "Number", *n[1:]], ["", "Avg. Pay", *p[1:]])),
        ],
    )


def members_listing(printer, cells, ages, service):
    as_totals, subtotals, once = (printer.pick(True, False) for _ in range(3))
    pay = printer.pick(*(["Total Pay", "Payroll"] if as_totals else ["Average Salary", "pay"]))
    rows = [[printer.age, printer.service, printer.count, pay]]

    def line(labels, own):
        heads, total = sum(n for n, _ in own), sum(n * pay for n, pay in own)
        return [*labels, printer.heads(heads), printer.money(total, 1 if as_totals else heads)]

    for age, label in ages.items():
        own = {s: value for (a, s), value in cells.items() if a == age}
        for place, (years, value) in enumerate(own.items()):
            rows.append(line(["" if once and place else label, service[years]], [value]))
        rows += [line(["Subtotal", ""], own.values())] * subtotals
    return rows + [line(["Grand total", ""], cells.values())] * printer.pick(0, 1)


def pensions(printer, cells, ages):
    """`cells` has the men, the women and their monthly mean."""
    months = printer.pick(1, 12)
    amount = "Average Monthly Benefit" if months == 1 else printer.pick("Mean pension", "benefit")
    if printer.pick(True, False):
        rows = [
            [
                ages[age],
                printer.heads(m),
                printer.heads(f),
                printer.heads(m + f),
                printer.money(months * b),
            ]
            for age, (m, f, b) in cells.items()
        ]
        return [[printer.age, "Male", "Female", "Total", amount], *rows]
    rows = [
        [ages[age], sex, printer.heads(n), printer.money(months * b)]
        for age, (*heads, b) in cells.items()
        for sex, n in zip(printer.pick("MF", ("Men", "Women")), heads, strict=True)
    ]
    printer.random.shuffle(rows)
    total = ["Total", "", printer.heads(sum(m + f for m, f, _ in cells.values())), ""]
    return [[printer.age, "Gender", printer.count, amount], *rows, total]


def rates(printer, cells, ages, service):
    """`cells` are by sex, age and service, in hundredths of a percent."""
    form, signed = printer.pick("grids", "wide", "long"), printer.pick(True, False)
    in_heading = not signed and form != "grids" and printer.pick(True, False)
    unit = " (%)" * in_heading

    def rate(*key):
        if signed or in_heading:
            return printer.number(cells[key] / 100, 2) + "%" * signed
        return printer.number(cells[key] / 1e4, 4)

    if form == "grids":
        return [
            row
            for sex, title in enumerate(("Males", "Females"))
            for row in (
                [title],
                [printer.age, *service.values()],
                *([ages[a], *(rate(sex, a, s) for s in service)] for a in ages),
            )
        ]
    labels = {(a, s): [ages[a], service[s]] for a, s in product(ages, service)}
    if form == "wide":
        rows = [[*own, rate(1, *key), rate(0, *key)] for key, own in labels.items()]
        return [[printer.age, printer.service, f"Female{unit}", f"Male{unit}"], *rows]
    rows = [[*own, "MF"[x], rate(x, *key)] for key, own in labels.items() for x in (0, 1)]
    printer.random.shuffle(rows)
    return [[printer.age, printer.service, "Sex", f"Termination Rate{unit}"], *rows]


def plain(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_printed_plan_is_its_plain_twin(tmp_path, seed):
    folders = [example_in(tmp_path / name) for name in ("plain", "printed")]
    draw, printers = random.Random(seed).randint, [Printer(f"{seed} {n}") for n in range(3)]

    ages, service = range(20, 5 * draw(11, 14), 5), range(0, 5 * draw(4, 7), 5)
    cells = {
        (a, s): (draw(1, 3000), draw(30_000, 90_000))
        for a, s in product(ages, service)
        if a - s >= 20 and (not s or a == ages[-1] or draw(0, 9))
    }
    rows = [(a, a + 4, s, s + 4, *value) for (a, s), value in cells.items()]
    twins = {"actives": plain("age_from,age_to,service_from,service_to,count,pay", rows)}
    printer = printers[0]
    form = printer.pick(members_grid, members_grid, members_listing)
    rows = form(printer, cells, printer.bands(ages, 5), printer.bands(service, 5))
    printer.save(folders[1], "actives", rows)

    ages = range(50, 5 * draw(16, 21), 5)
    cells = {age: (draw(1, 2000), draw(1, 2000), draw(1200, 3000)) for age in ages}
    rows = [(a, a + 4, m + f, 12 * b, f / (m + f)) for a, (m, f, b) in cells.items()]
    twins["retirees"] = plain("age_from,age_to,count,benefit,female_share", rows)
    printer = printers[1]
    printer.save(folders[1], "retirees", pensions(printer, cells, printer.bands(ages, 5)))

    ages, service = range(20, 60, 10), range(0, 2 * draw(3, 5), 2)
    cells = {key: draw(60, 2500) for key in product((0, 1), ages, service)}
    rows = [(a, s, cells[0, a, s] / 1e4, cells[1, a, s] / 1e4) for a, s in product(ages, service)]
    twins["withdrawal"] = plain("age,service,male,female", rows)
    printer = printers[2]
    rows = rates(printer, cells, printer.bands(ages, 10), printer.bands(service, 2))
    printer.save(folders[1], "withdrawal", rows)

    printed = read(folders[1])
    xr.testing.assert_allclose(printed, read(folders[0], twins), rtol=1e-9)
    assert all("taken for remarks" in line for line in at_the_top(printed).splitlines())


@pytest.mark.parametrize("seed", range(3))
def test_a_row_for_each_member_keeps_the_count_the_payroll_and_the_means(folder, seed):
    draw = np.random.default_rng(seed)
    age = draw.uniform(22, 70, 3000).round(seed)
    service = draw.uniform(0, age - 20).round(seed)
    pay, women = draw.lognormal(11, 0.4, 3000).round(2), draw.random(3000) < 0.7
    rows = zip(range(3000), np.where(women, "F", "M"), age, service, pay, strict=True)
    tables = read(folder, {"actives": plain("Member ID,Sex,Age,Service,Annual Salary", rows)})
    each = (1, tables.pay, tables.age, tables.service, tables.actives_female_share)
    np.testing.assert_allclose(
        [(tables.actives * figure).sum() for figure in each],
        [3000, pay.sum(), age.sum(), service.sum(), women.sum()],
    )
    assert at_the_top(tables) == "column 'Member ID' of actives.csv"
