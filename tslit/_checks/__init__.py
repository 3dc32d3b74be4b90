"""Which of the textbook assumptions a series breaks."""
