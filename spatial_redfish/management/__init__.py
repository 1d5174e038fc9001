"""What a manager sees and decides, procedures, and metrics. Nothing here can see the true stock."""
