"""What a participant sees and when."""
