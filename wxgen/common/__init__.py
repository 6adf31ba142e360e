"""What every layer uses: errors, checks of options, defaults, units, the year and files."""
