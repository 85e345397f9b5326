"""Problems, results, validation and the calendar, in plain Python."""
