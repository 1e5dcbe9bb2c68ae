"""Load sequences for a test rig: built from spectra, and shortened."""
