"""The kinds of workbook: their values, and what else a person sees in them."""
