"""The GRACE Level-2 formats: SHM, OTI, CORREGM and CORROTI."""
