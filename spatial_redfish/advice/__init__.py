"""Next year's catch limit from real indices."""
