"""What a fit is, and how it is shown and stored. Knows nothing of how a method estimates."""
