"""What the plots and the report both draw, worked out once and with NumPy alone."""
