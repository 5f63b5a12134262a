"""Level ellipsoids, and the quantities of a gravity field that are measured against one."""
