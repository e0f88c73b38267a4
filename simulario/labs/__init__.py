"""What a lab declares, and how labs are found."""
