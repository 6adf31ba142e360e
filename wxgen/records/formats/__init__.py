"""Files as they come: archives, workbooks, NetCDF and the weather services' own layouts."""
