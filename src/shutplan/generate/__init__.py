"""Made-up problems: seeded random ones, and the paper's hardness reductions."""
