"""Science on models: synthesis, fields, spectra and comparison. No I/O."""
