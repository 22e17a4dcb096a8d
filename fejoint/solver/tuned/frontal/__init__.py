"""A symmetric multifrontal factor in single precision, to precondition PETSc's iterations."""
