"""What a material can bear: S-N curves, mean stress, fits and crack growth laws."""
