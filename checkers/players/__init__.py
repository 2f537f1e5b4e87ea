"""Claims about Player-P, decided against every Player-L."""
