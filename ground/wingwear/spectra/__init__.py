"""Load spectra: the arrays of many flights, merged."""
