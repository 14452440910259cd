"""What the columns and cells of a table mean, for files and data frames alike."""
