"""The science: models, conventions, transforms, spectra and synthesis. No I/O."""
