"""A plan's tables of members and rates. `read` is the way in, and calls the rest in this order.

| Stage                                  | Modules                                           |
|----------------------------------------|---------------------------------------------------|
| Find each table's file, sheet or page  | `files`, `parts`, `places`, `choice`, `kinds`     |
| Find its headings, and what they mean  | `header`, `vocabulary`, `columns`                 |
| Lay it out in rows, as a `PlanTable`   | `listing`, `grid`, `soa`                          |
| Read people                            | `members`, `people`, `amounts`, `label_columns`   |
| Read rates                             | `rates`, `mortality`, `rate_cells`                |
| Check the figures' level and shape     | `plausibility`                                    |
"""
