"""Programs that run one general solver each, through its Python package, in a process of their own."""
