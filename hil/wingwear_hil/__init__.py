"""Hardware-in-the-loop: simulated flights, and real logs replayed through the monitor."""
