"""Get and set the record of where a problem came from."""

from tspdpr._api.problem import reading_of, with_reading
from tspdpr._tables.reading import Reading

__all__ = ["Reading", "reading_of", "with_reading"]
