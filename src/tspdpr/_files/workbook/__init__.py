"""Excel workbooks: openpyxl reads the values, and the rows are moved in the sheet's own XML."""
