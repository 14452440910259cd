"""Tables of points or of distances, from delimited text and from data frames."""
