"""Asset-liability management of public pension plans. The public API is `pension.api`."""

__version__ = "0.1.0"
