"""Write any tour in degrees as a route that maps and navigation apps can show."""
