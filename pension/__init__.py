"""Asset-liability management of public pension plans. The public API is `pension.api`."""

__version__ = "0.2.0"
