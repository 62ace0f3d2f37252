"""What a moving solid of revolution leaves."""
