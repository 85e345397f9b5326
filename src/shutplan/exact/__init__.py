"""Integer programs and decompositions: prove bounds."""
