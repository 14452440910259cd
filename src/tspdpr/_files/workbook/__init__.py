"""Excel workbooks. openpyxl reads the values, and the rows are sorted in the sheet's own XML."""
