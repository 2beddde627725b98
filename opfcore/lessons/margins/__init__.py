"""The certificate of each cone against mu, and the parabolic one bus by bus."""
