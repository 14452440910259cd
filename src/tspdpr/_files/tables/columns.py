"""The former home of `ColumnOptions`, for the readers that do not take `ReadOptions` yet."""

from tspdpr._tables.columns import ColumnOptions

__all__ = ["ColumnOptions"]
