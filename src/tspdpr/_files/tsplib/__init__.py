"""Problems in the format of G. Reinelt's "TSPLIB 95", and the syntax that its tours share."""
