"""Conversions to SI, from the product's units and from those of the historical sources."""

GRAVITY_M_S2 = 9.80665
KGF_N = GRAVITY_M_S2
AT_PA = 98066.5  # the technical atmosphere, 1 kgf/cm²
BAR_PA = 1e5
KMH_M_S = 1 / 3.6
CM2_M2 = 1e-4
LITRE_M3 = 1e-3
TONNE_KG = 1e3
