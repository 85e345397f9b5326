"""The files of project tools: Primavera P6 (.xer) and MS Project (XML)."""
