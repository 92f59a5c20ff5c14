"""All that is about speed and nothing about energy: the time loop, devices and the compile cache."""
