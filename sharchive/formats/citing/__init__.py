"""How to cite a version of a model: as a sentence, as BibTeX and as CSL-JSON."""
