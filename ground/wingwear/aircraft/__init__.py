"""What the user says of an aircraft: its settings, its parts and its missions."""
