"""Pages that open offline and explain a plan or a comparison."""
