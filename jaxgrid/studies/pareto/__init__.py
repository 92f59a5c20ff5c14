"""The trade between cost, CO2 and reliability."""
