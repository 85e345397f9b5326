"""The stages of `solve`: the attempt that may be left behind, and the verdict on its plan."""
