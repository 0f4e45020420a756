"""Sites, lanes and demand in; what to make and carry, with its cost and CO2, out."""
