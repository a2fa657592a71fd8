"""Where the workflow, the default config, the snapshot and the manual are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

# A wheel carries them inside the package; a checkout has them beside it.
SHIPPED = PACKAGE / "shipped" if (PACKAGE / "shipped").is_dir() else PACKAGE.parent
DOCS = SHIPPED / "docs"

# The invented plan, as a study names it.
EXAMPLE_TABLES = "config/plans/example"


def or_shipped(path: Path) -> Path:
    """The path; or, for an invented plan's file that is not there, the shipped one."""
    is_lacking = path.as_posix().startswith(EXAMPLE_TABLES) and not path.exists()
    return SHIPPED / path if is_lacking and (SHIPPED / path).exists() else path


def manual_page(name: str) -> str:
    """The path under `docs` of the page with this file name, which is how settings cite one."""
    (page,) = DOCS.rglob(name)
    return page.relative_to(DOCS).as_posix()
