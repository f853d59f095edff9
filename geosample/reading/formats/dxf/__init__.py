"""CAD drawings. GDAL reports neither hidden layers nor units, and reads no binary DXF."""
