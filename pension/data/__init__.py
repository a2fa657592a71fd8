"""Downloading, reading and cleaning: the only code that knows the layout of a file.

Each kind of file has one reader:

| Kind of file                               | Reader                           |
|--------------------------------------------|----------------------------------|
| A plan's tables of members and rates       | `plan_tables`                    |
| A census, with a row for each member       | `census`                         |
| An actuary's printed projection            | `printed_projection`             |
| A table that stands for a setting's values | `setting_tables`                 |
| A publisher's series, or a user's own copy | `sources`                        |
| Economic scenarios                         | `scenario_file`, `scenario_csv`  |
| A paper's figures                          | `published`                      |

The readers share three layers. `files` turns a file into rows of text, and `pdf` does so for the
pages of a report. `tables` finds a table among those rows, and says what its cells mean.

`standard_mortality` and `typical_tables` supply the tables that a plan does not give.
"""
