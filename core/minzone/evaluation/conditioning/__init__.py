"""What may be done to points before they are fitted, and what describes them after. All of it is opt-in."""
