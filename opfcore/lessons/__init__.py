"""What the lessons compute. Nothing in them is stored: every curve and number is solved for."""
