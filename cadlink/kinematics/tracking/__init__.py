"""Groups without a closed form: their equations, their branch followed once, and that as polynomials."""
